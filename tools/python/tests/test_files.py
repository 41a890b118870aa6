"""`file=` and a path as `raw=` read what the command line reads."""

import gzip
import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracle import assert_holds, pack, random_bits
from pyroaring import BitMap

from spider_index import IndexFile, SpiderIndex, build

BITS = np.append(random_bits(999), True)
ONES = np.flatnonzero(BITS)


def npy(array: Any) -> bytes:
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def lines(rows: Any) -> bytes:
    return "".join(f"{row}\n" for row in rows).encode()


def parquet(bits: Any) -> bytes:
    pq.write_table(pa.table({"flag": pa.array(bits, mask=~bits)}), file := io.BytesIO())
    return file.getvalue()


TABLE = lines(f"r{at},{bit}" for at, bit in enumerate(BITS))
FILES: list[tuple[str, bytes, dict[str, Any]]] = [
    ("a.bits", pack(BITS), {}),
    ("a.bits.gz", gzip.compress(pack(BITS)), {}),
    ("a.bits", b"\x1f\x8b\x08" + pack(BITS), {"offset": 24, "compression": "none"}),
    ("a.npy", npy(BITS), {}),
    ("a.npy", npy(np.packbits(BITS)), {"bit_order": "msb"}),
    ("a.txt", lines(ONES + 1), {"one_based": True}),
    ("a.txt", lines(ONES), {"format": "positions"}),
    ("a.csv", b"id,flag\n" + TABLE, {"column": "flag"}),
    ("a.csv", b"id,1\n" + TABLE, {"column": 2, "header": True}),
    ("a.txt", bytes(np.where(BITS, 10, 65).tolist()), {"ones": "\n"}),
    ("a.txt", bytes(np.where(BITS, 92, 45).tolist()), {"ones": b"\\\xff"}),
    ("a.parquet", parquet(BITS), {"nulls": 0}),
    ("a.roaring", BitMap(ONES.tolist()).serialize(), {}),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("name", "data", "keywords"), FILES, ids=lambda x: str(x)[:20])
def test_a_path_or_an_open_file_is_read(
    name: str, data: bytes, keywords: dict[str, Any], tmp_path: Path
) -> None:
    (tmp_path / name).write_bytes(data)
    assert_holds(build(file=tmp_path / name, path=tmp_path / "out", **keywords), BITS)
    with (tmp_path / name).open("rb") as file:
        assert_holds(build(file=file, **keywords), BITS)


CASES = Path(__file__).parents[3] / "tests/cli/cases/kinds"
ROWS = [line.split("\t") for line in (CASES / "cases.tsv").read_text().splitlines()[2:]]


def describe(index: SpiderIndex) -> str:
    runs = ",".join(f"{start}-{end}" for start, end in index.runs())
    return f"{index.name + '=' if index.name else ''}{len(index)}:{runs}"


@pytest.mark.parametrize(("name", "flags", "results"), ROWS, ids=lambda text: text[:20])
def test_the_cases_of_the_command_line_hold(
    name: str, flags: str, results: str, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(CASES)
    keywords: dict[str, Any] = {
        flag.replace("-", "_"): int(value) if value.isdigit() else value or True
        for flag, value in re.findall(r"--(\S+) ?((?!--)\S*)", flags)
    }
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            built = build(file=name, **keywords)
        except ValueError as error:
            found = {"error": str(error)}
        else:
            indexes = built.values() if isinstance(built, IndexFile) else [built]
            found = {"": " ".join(map(describe, indexes))}
            found["note"] = " ".join(str(note.message) for note in notes)

    def holds(result: str) -> bool:
        kind, _, words = result.replace("--", "").lower().partition(":")
        return found.get("") == result or (kind in found and words in found[kind].lower())

    assert any(map(holds, results.split("|"))), found
    assert "--" not in str(found)


def test_raw_unwraps_a_file_but_never_takes_it_for_text(tmp_path: Path) -> None:
    (path := tmp_path / "in").write_bytes(b"10")
    assert len(build(raw=path)) == 16 and len(build(file=path)) == 2
    for data in npy(np.packbits(BITS, bitorder="little")), gzip.compress(pack(BITS)):
        path.write_bytes(data)
        assert_holds(build(raw=path), BITS)
        with pytest.raises(ValueError, match="sidecar=True needs raw bits"):
            build(raw=path, sidecar=True)
    assert len(build(raw=path, sidecar=True, compression="none")) == 8 * len(data)


def test_a_note_is_a_warning_at_the_callers_line() -> None:
    with pytest.warns(UserWarning, match="padded with 7 zeros to reach len=") as caught:
        assert len(build(file=io.BytesIO(b"101"), len=10)) == 10
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_only_a_wasteful_layout_is_noted(tmp_path: Path) -> None:
    (tmp_path / "zeros").write_bytes(bytes(100_000))
    (tmp_path / "random").write_bytes(pack(random_bits(100_000)))
    layout: Any
    for name, layout in ("zeros", None), ("random", "sparse"):
        with pytest.warns(UserWarning, match='layout="auto" would take about'):
            build(file=tmp_path / name, format="raw", layout=layout)
        build(file=tmp_path / name, format="raw", layout="plain")
        build(raw=tmp_path / name, layout=layout)
    genome = build(file=io.BytesIO(b"chr1 5 9000000000\n"), format="bed")
    assert genome["chr1"].info()["layout"] == "runs"


@pytest.mark.parametrize(
    ("data", "keywords", "words"),
    [
        (npy(np.packbits(BITS)), {}, 'add bit_order="msb"; .* add format="positions"'),
        (b"5 9", {"format": "positions", "len": 9}, "at least len=10"),
        (b"1", {"one_based": True, "format": "raw"}, 'one_based=True is for .* format="raw"'),
        (b"1", {"format": "bytes"}, "add ones=SET"),
        (b"1", {"format": "abacus"}, "unknown format"),
        (b"chr1 1 2", {"format": "bed", "name": "a"}, "cannot go with name="),
    ],
    ids=range(6),
)
def test_messages_name_keywords_and_not_flags(data: bytes, keywords: Any, words: str) -> None:
    with pytest.raises(ValueError, match=words) as failure:
        build(file=io.BytesIO(data), **keywords)
    assert "--" not in str(failure.value)


def test_other_failures_keep_their_kind(tmp_path: Path) -> None:
    class Failing(io.BytesIO):
        def read(self, size: int | None = -1) -> bytes:
            return super().read(size) if self.tell() == 0 else b"" * (1 // 0)

    with pytest.raises(ZeroDivisionError):
        build(file=Failing(bytes(100)), path=tmp_path / "out")
    with pytest.raises(FileNotFoundError, match="absent"):
        build(file=tmp_path / "absent", path=tmp_path / "out")
    with pytest.raises(MemoryError, match="path"):
        build(file=io.BytesIO(b"2e14"), format="positions")
    wrong: Any
    for wrong in b"101", io.StringIO("101"):
        with pytest.raises(TypeError, match='"rb"'):
            build(file=wrong)
    assert not list(tmp_path.iterdir())
