"""Names, attachments, files of named indexes, and their pickles."""

import gc
import os
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from oracle import assert_holds, pack, random_bits, same

import spider_index
from spider_index import IndexFile, InvalidIndexError, _native, build, open_all

GENOME = {"chr2": random_bits(5000), "chr1": random_bits(70, seed=2), "é M": np.zeros(0, bool)}


@pytest.fixture
def path(tmp_path: Path) -> Path:
    build(GENOME, tmp_path / "genome")
    return tmp_path / "genome"


def assert_is_genome(file: IndexFile) -> None:
    assert list(file) == list(GENOME)
    for name, bits in GENOME.items():
        assert file[name].name == file[name].info()["name"] == name
        assert_holds(file[name], bits)


def test_an_index_keeps_its_name_and_attachment(tmp_path: Path) -> None:
    samples = np.arange(1000)
    build([1], tmp_path / "out", name="a", attachment=samples.data)
    index = spider_index.open(tmp_path / "out")
    assert (index.name, repr(index)) == ("a", '<SpiderIndex "a" of 1 bits, 1 ones>')
    attachment = index.attachment
    assert attachment is not None and attachment.readonly
    assert np.shares_memory(np.frombuffer(attachment), np.frombuffer(index.attachment or b""))
    del index
    same(np.frombuffer(attachment, np.int64), samples)
    assert (build([1]).name, build([1]).attachment) == (None, None)
    assert build([1], attachment=b"").attachment == b""


def test_every_input_can_be_a_dict(tmp_path: Path) -> None:
    lengths = {name: bits.size for name, bits in GENOME.items()}
    for name, bits in GENOME.items():
        np.save(tmp_path / name, bits)
    forms: dict[str, Any] = {
        "bits": build,
        "raw": pack,
        "positions": np.flatnonzero,
        "chunks": lambda bits: np.array_split(bits, 3),
    }
    for keyword, form in forms.items():
        inputs: Any = {keyword: {name: form(bits) for name, bits in GENOME.items()}}
        assert_is_genome(build(**inputs, len=lengths))
    assert_is_genome(build(file={name: tmp_path / f"{name}.npy" for name in GENOME}))


def test_a_copy_keeps_what_the_call_does_not_choose() -> None:
    first = build(GENOME["chr2"], layout="plain", select0=True, name="old", attachment=b"kept")
    assert build(first).info() == first.info()
    copies = build({"a": first, "b": first}, attachment={"b": b"new"}, layout="interleaved")
    assert [index.attachment for index in copies.values()] == [b"kept", b"new"]
    assert copies["a"].info()["layout"] == "interleaved"
    assert_holds(copies["a"], GENOME["chr2"])


def test_a_file_is_a_read_only_mapping(path: Path) -> None:
    file: Any = IndexFile(path, kernel="portable")
    for each in file, IndexFile(path.read_bytes()), pickle.loads(pickle.dumps(file)):
        assert_is_genome(each)
    assert isinstance(file, Mapping) and len(file) == 3 and file == dict(file)
    assert "chr1" in file and "chr3" not in file and file.get("chr3") is file.get(0) is None
    assert repr(file) == "<IndexFile of 3: 'chr2', 'chr1', 'é M'>"
    with pytest.raises(TypeError):
        file["chr3"] = file["chr1"]


def test_open_picks_by_name(path: Path) -> None:
    index = spider_index.open(path, name="chr1")
    assert_holds(pickle.loads(pickle.dumps(index)), GENOME["chr1"])
    with pytest.raises(KeyError, match='no index is named "1"; the file has "chr2"'):
        spider_index.open(path, name="1")
    with pytest.raises(InvalidIndexError, match="name="):
        spider_index.open(path)


def test_joined_files_may_lack_or_repeat_a_name(path: Path) -> None:
    build([1], path.with_name("bare"))
    build([1], path.with_name("again"), name="chr1")
    bare, again = path.with_name("bare").read_bytes(), path.with_name("again").read_bytes()
    assert_is_genome(IndexFile(bare + path.read_bytes()))
    with pytest.raises(KeyError, match="both named"):
        IndexFile(path.read_bytes() + again)["chr1"]
    with pytest.raises(ValueError, match="no index has a name"):
        IndexFile(bare)


@pytest.mark.parametrize(
    ("keywords", "kind", "words"),
    [
        ({"bits": {}}, ValueError, "at least one"),
        ({"bits": {1: [1]}}, TypeError, "string"),
        ({"bits": {"a\n": [1]}}, ValueError, "control"),
        ({"bits": {"a": [1], "b": [2]}}, ValueError, "named 'b'"),
        ({"bits": {"a": [1]}, "len": {"b": 1}}, ValueError, "no length for 'a'"),
        ({"bits": {"a": [1]}, "name": "b"}, TypeError, "one index"),
    ],
)
def test_a_dict_is_written_whole_or_not_at_all(
    keywords: Any, kind: type[Exception], words: str, path: Path
) -> None:
    with pytest.raises(kind, match=words) as traceback_keeps_the_writer_alive:
        build(path=path, **keywords)
    assert os.listdir(path.parent) == ["genome"], traceback_keeps_the_writer_alive
    assert_is_genome(IndexFile(path))


def test_a_changed_file_does_not_unpickle_though_it_was_walked_before(path: Path) -> None:
    file = IndexFile(path)
    pickles = [pickle.dumps(each) for each in (file, file["chr1"], file["é M"])]
    alive = [pickle.loads(each) for each in pickles]
    build({"chr2": GENOME["chr2"], "chr1": ~GENOME["chr1"]}, path)
    for each in pickles:
        with pytest.raises(InvalidIndexError, match="has changed"):
            pickle.loads(each)
    assert_is_genome(alive[0])
    with pytest.raises(TypeError, match="path"):
        pickle.dumps(build(GENOME))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_100_000_indexes_unpickle_with_one_walk_and_one_mapping(
    path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def mappings() -> int:
        gc.collect()
        return Path("/proc/self/maps").read_text().count(str(path.resolve()))

    walks: list[object] = []
    walk = _native.File

    def counted(*arguments: Any) -> Any:
        walks.append(arguments)
        assert len(walks) <= 2
        return walk(*arguments)

    # Few indexes share a mapping while they live, and then let it go.
    few = [pickle.loads(pickle.dumps(index)) for index in open_all(path)]
    assert mappings() == 1
    del few
    assert mappings() == 0

    build(positions={str(at): [at] for at in range(100)}, path=path)
    path.write_bytes(path.read_bytes() * 1000)
    indexes = open_all(path)
    together, apart = pickle.dumps(indexes), [pickle.dumps(index) for index in indexes[::997]]
    del indexes
    monkeypatch.setattr(_native, "File", counted)
    assert [len(pickle.loads(each)) for each in apart] == [
        at % 100 + 1 for at in range(0, 10**5, 997)
    ]
    indexes = pickle.loads(together)
    assert [len(index) for index in indexes] == [*range(1, 101)] * 1000
    assert (len(walks), mappings()) == (1, 1)


def test_a_pickle_of_the_first_release_loads(tmp_path: Path) -> None:
    golden = Path(__file__).parents[3] / "spec/valid/example.spdr"
    (tmp_path / "two").write_bytes(b"head" + golden.read_bytes() * 2)
    stored = RELEASED_PICKLE.replace(b"PATH", bytes(tmp_path / "two"))
    assert pickle.loads(stored).info() == spider_index.open(golden).info()


# From version 0.1.0, in protocol 0: `open_all(PATH, 4)[1]`.
RELEASED_PICKLE = (
    b"cspider_index._open\nreopen\np0\n(ccopy_reg\n_reconstructor\np1\n(cspider_index._open\n"
    b"Origin\np2\nc__builtin__\ntuple\np3\n(VPATH\np4\nI4\nNNI00\nI00\ntp5\ntp6\nRp7\nI1\n"
    b"L2691107251L\ntp8\nRp9\n."
)
