"""The compressed layouts, intervals as input, and the operators."""

import io
import itertools
import operator
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from oracle import Bits, answers, assert_holds, random_bits, same

from spider_index import build

INPUTS = {
    "empty": np.zeros(0, bool),
    "ones": np.ones(513, bool),
    "interleaved": random_bits(20_001),
    "sparse": random_bits(140_001, 0.001),
    "runs": np.repeat(random_bits(30), 3003),
}


@pytest.mark.parametrize("layout", ["sparse", "runs", "auto"])
@pytest.mark.parametrize("bits", INPUTS.values(), ids=INPUTS.keys())
def test_every_query_agrees_with_the_oracle(bits: Bits, layout: Any) -> None:
    index = build(bits, layout=layout)
    for name, expected in answers(bits).items():
        same(getattr(index, name)(np.arange(expected.size)), expected, expected.dtype.type)
    forms: list[Any] = [{"positions": index.ones()}, {"intervals": index.runs()}, {"bits": index}]
    for form in forms:
        assert build(**form, len=bits.size, layout=layout).info() == index.info()
    assert build(index).info() == index.info()
    assert_holds(build(chunks=[[1], index, index], len=bits.size + 1), np.append(True, bits))


@pytest.mark.parametrize("layout", ["interleaved", "sparse", "runs"])
def test_auto_picks_by_the_bits_and_is_the_default_of_intervals(layout: str) -> None:
    assert build(INPUTS[layout], layout="auto").info()["layout"] == layout
    assert build(intervals=build(INPUTS[layout]).runs()).info()["layout"] == layout


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("layout", ["sparse", "runs", "auto"])
def test_the_cost_follows_the_content(layout: Any, tmp_path: Path) -> None:
    ones = np.sort(np.random.default_rng(1).integers(0, 2**48, 1000))
    index = build(positions=ones, len=2**48, layout=layout, path=tmp_path / "out")
    index.verify()
    assert (tmp_path / "out").stat().st_size < 16_000
    text = io.BytesIO(" ".join(map(str, ones)).encode())
    from_file = build(file=text, format="positions", len=2**48, layout=layout)
    for same_ones in index, from_file, pickle.loads(pickle.dumps(index)), build(index), ~~index:
        assert len(same_ones) == 2**48
        same(same_ones.ones(), ones)
    half = build(intervals=[(0, 2**47)])
    same((index & half).ones(), ones[ones < 2**47])
    assert (half - index).count_ones() == 2**47 - np.count_nonzero(ones < 2**47)
    same(half.to_numpy(2**47 - 1, 2**47), [True], np.bool_)
    for too_large in {"layout": "plain"}, {"layout": "sparse"}:
        with pytest.raises(MemoryError, match='layout="auto"'):
            build(half, **too_large)


def test_the_operators_pad_the_shorter_with_zeros() -> None:
    indexes = {name: build(bits, layout="auto") for name, bits in INPUTS.items()}
    for a, b in itertools.product(INPUTS, repeat=2):
        size = max(INPUTS[a].size, INPUTS[b].size)
        left, right = (np.pad(INPUTS[name], (0, size - INPUTS[name].size)) for name in (a, b))
        for operation in operator.and_, operator.or_, operator.xor:
            same(operation(indexes[a], indexes[b]).to_numpy(), operation(left, right), np.bool_)
        same((indexes[a] - indexes[b]).to_numpy(), left & ~right, np.bool_)
    for name, bits in INPUTS.items():
        assert_holds(~indexes[name], ~bits)
    with pytest.raises(TypeError, match="unsupported operand"):
        operator.and_(indexes["ones"], 1)


def test_intervals_may_overlap_and_come_in_any_order() -> None:
    random = np.random.default_rng(1)
    starts = random.integers(0, 90_000, 3000)
    pairs = np.column_stack([starts, starts + random.integers(0, 40, 3000)])
    bits = np.zeros(100_000, bool)
    for start, end in pairs:
        bits[start:end] = True
    form: Any
    for form in pairs, np.asfortranarray(pairs, ">u4"), pairs.tolist(), zip(*pairs.T, strict=True):
        assert_holds(build(intervals=form), bits[: pairs.max()])
    assert_holds(build(intervals=pairs, len=bits.size), bits)
    assert_holds(build(intervals=((0, 1), (3, 3))), np.array([True, False, False]))
    assert len(build(intervals=[])) == 0


MISTAKES: list[tuple[dict[str, Any], type[Exception], str]] = [
    ({"bits": [1], "layout": "woven"}, ValueError, "sparse, runs, auto"),
    ({"bits": [1], "layout": "sparse", "select0": True}, ValueError, "select0"),
    ({"raw": b"a", "layout": "runs", "sidecar": True}, ValueError, "sidecar"),
    ({"intervals": [(1, 2), (5, 4)]}, ValueError, "interval 1 starts at 5"),
    ({"intervals": [(-1, 2)]}, IndexError, "start -1"),
    ({"intervals": [(1, 9), (2, 3)], "len": 8}, IndexError, "end 9"),
    ({"intervals": [1, 2]}, ValueError, "pairs"),
    ({"intervals": (np.array([1, 5]), np.array([3, 9]))}, ValueError, "column_stack"),
    ({"intervals": [(0.5, 2)]}, TypeError, "float"),
]


@pytest.mark.parametrize(("keywords", "kind", "words"), MISTAKES)
def test_a_mistake_is_named(keywords: Any, kind: type[Exception], words: str) -> None:
    with pytest.raises(kind, match=words):
        build(**keywords)
