"""The Dask example of the text index, on a real cluster of worker processes."""

import json
from pathlib import Path

import on_dask
import text_on_dask
from distributed import Client

import spider_index


def test_workers_build_shards_of_text_whose_counts_add_up(tmp_path: Path) -> None:
    lines = Path(on_dask.__file__).read_text().splitlines()
    files = [tmp_path / f"{number}.jsonl" for number in range(3)]
    for number, file in enumerate(files):
        file.write_text("".join(json.dumps({"text": line}) + "\n" for line in lines[number::3]))
    phrases = ["index", "import ", "(", "no such phrase"]
    expected = [sum(line.count(phrase) for line in lines) for phrase in phrases]

    with on_dask.local_cluster() as cluster, Client(cluster) as client:
        shards = text_on_dask.build(client, files, tmp_path / "shards")
        assert text_on_dask.count(client, shards, phrases).tolist() == expected
    joined = b"".join(path.read_bytes() for path in sorted((tmp_path / "shards").iterdir()))
    assert spider_index.TextIndex.open(joined).count(phrases).tolist() == expected
