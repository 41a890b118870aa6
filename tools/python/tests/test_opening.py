"""Files and buffers open with no copy, and an index pickles as its path."""

import doctest
import gc
import mmap
import os
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from oracle import assert_holds, pack, random_bits

import spider_index
from spider_index import InvalidIndexError, build, open_all

BITS, OTHER = random_bits(100_000), random_bits(100_000, seed=2)


@pytest.fixture
def path(tmp_path: Path) -> Path:
    build(BITS, tmp_path / "index.spdr")
    return tmp_path / "index.spdr"


def test_the_examples_in_the_manual_run(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    readme = (Path(__file__).parents[1] / "README.md").read_text().replace("```", "")
    parsed = doctest.DocTestParser().get_doctest(readme, {}, "README", None, None)
    for outcome in doctest.testmod(spider_index), doctest.DocTestRunner().run(parsed):
        assert outcome.attempted and not outcome.failed


def test_a_file_opens_with_every_option(path: Path) -> None:
    index = spider_index.open(
        str(path), huge_pages=True, prefault=True, random_access=True, kernel="portable"
    )
    assert index.info()["kernel"] == "portable"
    assert index.info()["file_bytes"] == path.stat().st_size
    assert_holds(index, BITS)
    with pytest.raises(ValueError, match="abacus"):
        spider_index.open(path, kernel="abacus")


def test_a_name_need_not_be_utf8(tmp_path: Path) -> None:
    index = build(BITS, tmp_path / os.fsdecode(b"caf\xe9"))
    assert_holds(pickle.loads(pickle.dumps(index)), BITS)


def test_any_read_only_buffer_opens_and_is_kept_alive(path: Path) -> None:
    with path.open("rb") as file:
        sources: list[Any] = [
            path.read_bytes(),
            memoryview(b"x" + path.read_bytes())[1:],
            np.frombuffer(path.read_bytes(), np.uint64).reshape(-1, 8),
            np.memmap(path, mode="r"),
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ),
        ]
    indexes = [spider_index.open(source) for source in sources]
    with pytest.raises(BufferError):
        sources[-1].close()
    del sources
    gc.collect()
    for index in indexes:
        assert_holds(index, BITS)


def test_a_buffer_is_not_copied(path: Path) -> None:
    buffer = bytearray(path.read_bytes())
    index = spider_index.open(memoryview(buffer).toreadonly())
    buffer[1000] ^= 1
    with pytest.raises(InvalidIndexError, match="blocks"):
        index.verify()
    del index
    buffer.clear()  # possible only once the index has let go


def test_other_sources_are_refused_with_a_way_out(path: Path) -> None:
    wrong: Any
    for wrong, words in [
        (bytearray(path.read_bytes()), "toreadonly"),
        (memoryview(path.read_bytes())[::2], "contiguous"),
        (3, "path or a buffer"),
    ]:
        with pytest.raises(TypeError, match=words):
            spider_index.open(wrong)


def test_a_missing_file_is_file_not_found(path: Path) -> None:
    absent = path.with_name("absent")
    for source, bits in (absent, None), (path, absent):
        with pytest.raises(FileNotFoundError) as failure:
            spider_index.open(source, bits=bits)
        assert failure.value.filename == str(absent)
    with pytest.raises(IsADirectoryError):
        spider_index.open(path.parent)


def test_a_damaged_file_is_our_own_value_error(path: Path) -> None:
    assert issubclass(InvalidIndexError, ValueError)
    good, bad = path.read_bytes(), path.with_name("bad")
    for damaged, words in [
        (b"", "empty"),
        (b"some text, and no index", "not an index"),
        (good[:-1], "cut short"),
        (good + good, "open_all"),
        (good[:20] + b"\1" + good[21:], "header"),
    ]:
        bad.write_bytes(damaged)
        with pytest.raises(InvalidIndexError, match=f"bad: .*{words}"):
            spider_index.open(bad)


def test_a_sidecar_opens_beside_its_bits(tmp_path: Path) -> None:
    path, raw = tmp_path / "sidecar", pack(BITS)
    assert_holds(build(raw=raw, path=path, sidecar=True, offset=3, len=99_000), BITS[3:99_003])
    assert path.stat().st_size < len(raw) / 4
    assert_holds(spider_index.open(path.read_bytes(), bits=raw), BITS[3:99_003])
    with pytest.raises(ValueError, match="bits="):
        spider_index.open(path)
    with pytest.raises(InvalidIndexError, match="wrong bits"):
        spider_index.open(path, bits=raw[:100])
    with pytest.raises(InvalidIndexError, match="wrong bits"):
        spider_index.open(path, bits=pack(OTHER)).verify()


def test_several_indexes_open_and_pickle_from_one_file(path: Path) -> None:
    first, several = path.read_bytes(), path.with_name("several")
    build(OTHER, path, layout="plain")
    several.write_bytes(b"head" + first + path.read_bytes())
    from_file = open_all(several, 4)
    for indexes in (
        from_file,
        open_all(several.read_bytes(), 4),
        pickle.loads(pickle.dumps(from_file)),
    ):
        for index, bits in zip(indexes, [BITS, OTHER], strict=True):
            assert_holds(index, bits)
    with pytest.raises(ValueError, match="offset"):
        open_all(several, -1)


def test_a_pickle_is_small_and_outlives_the_working_directory(
    path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(path.parent)
    indexes = [spider_index.open(path.name), build(BITS, "built")]
    monkeypatch.chdir("/")
    for index in indexes:
        assert len(pickle.dumps(index)) < 500
        assert_holds(pickle.loads(pickle.dumps(index)), BITS)


def test_a_file_that_changed_does_not_unpickle(path: Path) -> None:
    index = spider_index.open(path)
    build(BITS, path)
    assert_holds(pickle.loads(pickle.dumps(index)), BITS)
    replacement: Any
    for replacement in {"bits": np.roll(BITS, 1)}, {"raw": b"a", "sidecar": True}:
        build(path=path, **replacement)
        assert_holds(index, BITS)
        with pytest.raises(InvalidIndexError, match="index.spdr: the file has changed"):
            pickle.loads(pickle.dumps(index))
    path.unlink()
    with pytest.raises(FileNotFoundError):
        pickle.loads(pickle.dumps(index))


def test_a_sidecar_whose_bits_changed_does_not_unpickle(path: Path) -> None:
    bits = path.with_name("bits")
    bits.write_bytes(pack(BITS))
    pickled = pickle.dumps(build(raw=bits, path=path, sidecar=True))
    os.utime(bits, (1, 1))
    assert_holds(pickle.loads(pickled), BITS)
    bits.write_bytes(pack(OTHER))
    with pytest.raises(InvalidIndexError, match="wrong bits"):
        pickle.loads(pickled)


def test_an_index_in_memory_does_not_pickle(path: Path) -> None:
    in_memory = build(BITS), spider_index.open(path.read_bytes())
    for index in *in_memory, build(raw=b"a", path=path, sidecar=True):
        with pytest.raises(TypeError, match="save"):
            pickle.dumps(index)
