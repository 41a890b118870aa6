"""Nulls in Arrow's dictionaries, damaged sources, and builds that race."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pytest

import spider_index
from spider_index import InvalidIndexError, WaveletMatrix, build


def encoded(values: list[Any]) -> list[Any]:
    """Each way in which pyarrow holds one dictionary-encoded column."""
    array = pa.array(values).dictionary_encode()
    chunks = pa.chunked_array([array[:1], array[1:]])
    return [array, chunks, pa.table({"x": chunks}), pa.record_batch({"x": array}), [chunks]]


@pytest.mark.parametrize("values", [[0, None, 1], [False, None, True]])
def test_a_null_in_a_dictionary_is_a_null_bit(values: list[Any]) -> None:
    for column in encoded(values):
        for given in {"bits": column}, {"chunks": [column]}:
            with pytest.raises(ValueError, match="nulls=0"):
                build(**given)
            for bit in 0, 1:
                assert build(**given, nulls=bit).to_numpy().tolist() == [0, bit, 1]


def test_a_null_in_a_dictionary_is_no_number() -> None:
    index, matrix = build([1, 1, 1]), WaveletMatrix.build([0, 1, 2])
    calls = [
        index.rank1,
        index.select1,
        index.get_rank1,
        index.__getitem__,
        lambda column: index.count_ones_in(0, column),
        matrix.get,
        lambda column: matrix.rank(column, 3),
        lambda column: build(positions=column).ones(),
        lambda column: np.asarray(WaveletMatrix.build(column)),
    ]
    for call in calls:
        for column in encoded([2, None, 1]):
            with pytest.raises(TypeError, match="expected an integer"):
                call(column)
        for column in encoded([2, 0, 1]):
            assert np.ravel(call(column)).tolist() == np.ravel(call([2, 0, 1])).tolist()
    starts = pa.array([2, None, 1]).dictionary_encode()
    with pytest.raises(TypeError, match="expected an integer"):
        build(intervals=pa.table({"start": starts, "end": [5, 5, 5]}))


def test_a_stream_is_moved_out_of_its_capsule() -> None:
    capsule = pa.chunked_array([[True], [False]]).__arrow_c_stream__()
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    fields = (ctypes.c_void_p * 4).from_address(pointer(capsule, b"arrow_array_stream"))

    class Source:
        def __arrow_c_stream__(self) -> object:
            return capsule

    assert fields[3] is not None
    assert build(Source()).to_numpy().tolist() == [True, False]
    assert fields[3] is None
    with pytest.raises(ValueError, match="not valid"):
        build(Source())


@pytest.mark.parametrize("layout", ["interleaved", "plain", "sparse", "runs"])
def test_damage_gets_no_fresh_checksum(layout: Any, tmp_path: Path) -> None:
    source, copy = tmp_path / "source.spdr", tmp_path / "copy.spdr"
    build(np.arange(5000) % 3 == 0, source, layout=layout)
    damaged = bytearray(source.read_bytes())
    damaged[len(damaged) // 2] ^= 4
    index = spider_index.open(bytes(damaged))
    for given in {"bits": index}, {"chunks": [[1], index]}, {"bits": {"a": index}}:
        with pytest.raises(InvalidIndexError, match="damaged"):
            build(**given, path=copy)
    assert list(tmp_path.iterdir()) == [source]


def test_each_of_two_threads_gets_its_own_index(tmp_path: Path) -> None:
    path = tmp_path / "out.spdr"

    def race(own: int) -> None:
        for _ in range(15):
            assert build(positions=[own], path=path).ones().tolist() == [own]
            assert build(positions={"a": [own]}, path=path)["a"].ones().tolist() == [own]
            assert WaveletMatrix.build([own], path)[0] == own

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(race, range(4), timeout=200))
