"""The wavelet matrix agrees with a naive count, for scalars and for arrays that broadcast."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from oracle import same

import spider_index
from spider_index import InvalidIndexError, WaveletMatrix

RANDOM = np.random.default_rng(1)
INPUTS = {
    "dna": RANDOM.choice(np.frombuffer(b"ACGT", np.uint8), 5000),
    "one value": np.full(70, 9, np.int16),
    "dense": RANDOM.integers(0, 300, 5000).astype(">i4"),
    "wide": RANDOM.choice(np.array([0, 5, 2**63, 2**64 - 1], np.uint64), 3000)[::-1],
}


@pytest.mark.parametrize("given", INPUTS.values(), ids=INPUTS.keys())
def test_every_query_agrees_with_the_oracle(given: Any) -> None:
    matrix, values, size = WaveletMatrix.build(given), given.astype(np.uint64), given.size
    matrix.verify()
    same(np.asarray(matrix), values, np.uint64)
    assert (len(matrix), matrix[-1], matrix.get(3)) == (size, values[-1], values[3])

    some = np.append(np.unique(values)[-4:], np.uint64(1000))
    counts = np.cumsum(values == some[:, None], axis=1)
    same(matrix.rank(some[:, None], np.arange(1, size + 1)), counts)
    for value, count in zip(some.tolist(), counts[:, -1], strict=True):
        assert (matrix.rank(value, size), value in matrix) == (count, count > 0)
        same(matrix.select(value, np.arange(count)), np.flatnonzero(values == value))
        for rank in count, [count]:
            with pytest.raises(IndexError, match=f"value {value} is {count}"):
                matrix.select(value, rank)
    same(matrix.select(values, matrix.rank(values, np.arange(size))), np.arange(size))

    starts = RANDOM.integers(0, size // 2, 20)
    ends, (low, high) = starts + size // 3, np.quantile(values, [0.3, 0.9], method="lower")
    windows = np.array(
        [np.sort(values[start:end]) for start, end in zip(starts, ends, strict=True)]
    )
    inside = ((low <= windows) & (windows < high)).sum(axis=1)
    same(matrix.count(starts, ends, low, high), inside)
    same(matrix.count(starts, ends, low, None), (low <= windows).sum(axis=1))
    same(matrix.quantile(starts[:, None], ends[:, None], [0, 7]), windows[:, [0, 7]], np.uint64)
    assert matrix.count(starts[0], ends[0], low, high) == inside[0]
    assert matrix.quantile(starts[0], ends[0], 7) == windows[0, 7]


def test_values_may_be_bytes_booleans_or_a_list() -> None:
    given: Any
    for given in b"\2\7\1", bytearray(b"\2\7\1"), [True, False], [1, 2**64 - 1], range(3), []:
        assert list(WaveletMatrix.build(given)) == list(given)  # type: ignore[call-overload]


def test_mistakes_are_named() -> None:
    wrong: Any
    for wrong, kind, words in [
        ([3, -1], ValueError, "value 1 is -1"),
        ([0.5], TypeError, "float"),
        ("text", TypeError, "encode"),
        (7, TypeError, "int"),
    ]:
        with pytest.raises(kind, match=words):
            WaveletMatrix.build(wrong)
    matrix: Any = WaveletMatrix.build([2, 7, 1, 7, 6])
    for name, *arguments in [
        ("get", 5),
        ("rank", 7, np.array([6])),
        ("rank", np.array([-1]), 0),
        ("rank", 2**64, 0),
        ("count", 0, 6, 0, 9),
        ("quantile", 1, 3, [0, 2]),
    ]:
        with pytest.raises(IndexError, match="out of"):
            getattr(matrix, name)(*arguments)
    with pytest.raises(ValueError, match="broadcast"):
        matrix.rank(np.arange(2), np.arange(3))


def test_a_matrix_lives_in_a_file_and_pickles_as_its_path(tmp_path: Path) -> None:
    path, values = tmp_path / "matrix", INPUTS["dna"]
    built = WaveletMatrix.build(values, path)
    WaveletMatrix.build(values).save(tmp_path / "saved")
    pickled = pickle.dumps(WaveletMatrix.open(path, kernel="portable"))
    in_memory = WaveletMatrix.open((tmp_path / "saved").read_bytes())
    for matrix in built, in_memory, pickle.loads(pickled), pickle.loads(pickle.dumps(built)):
        same(np.asarray(matrix), values, np.uint64)
    with pytest.raises(TypeError, match="path"):
        pickle.dumps(in_memory)
    WaveletMatrix.build(values[::-1], path)
    with pytest.raises(InvalidIndexError, match="has changed"):
        pickle.loads(pickled)
    spider_index.build([1], path)
    with pytest.raises(InvalidIndexError, match="matrix: not a wavelet matrix"):
        WaveletMatrix.open(path)
