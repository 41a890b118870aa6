"""Intervals as input."""

from typing import Any

import numpy as np
import pytest
from oracle import assert_holds

from spider_index import build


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
