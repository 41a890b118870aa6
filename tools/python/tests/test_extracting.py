"""The bits and the ones come out as NumPy would give them."""

import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from oracle import Bits, random_bits, same

from spider_index import WaveletMatrix, build

INPUTS = {
    "empty": np.zeros(0, bool),
    "zeros": np.zeros(497, bool),
    "ones": np.ones(70_001, bool),
    "half": random_bits(140_001),
    "sparse": random_bits(140_001, 0.0002),
    "gap": np.concatenate([np.ones(65_536, bool), np.zeros(70_000, bool), random_bits(9000, 0.9)]),
    "runs": np.repeat(random_bits(30), 5003),
}
LAYOUTS = ["interleaved", "plain", "sparse", "runs"]


def runs_of(bits: Bits) -> Any:
    return np.flatnonzero(np.diff(bits, prepend=False, append=False)).reshape(-1, 2)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("bits", INPUTS.values(), ids=INPUTS.keys())
def test_every_range_agrees_with_numpy(bits: Bits, layout: Any) -> None:
    index, size = build(bits, layout=layout), bits.size
    same(index.to_numpy(), bits, np.bool_)
    same(index.runs(), runs_of(bits))
    same(index.ones(), np.flatnonzero(bits))
    same(index.ones(size // 2), np.flatnonzero(bits[size // 2 :]) + size // 2)
    for start, end in np.random.default_rng(1).integers(0, size + 1, (12, 2)):
        same(index.to_numpy(start, end), bits[start:end], np.bool_)
        same(index.ones(start, end), np.flatnonzero(bits[start:end]) + start)
        same(index.runs(start, end), runs_of(bits[start:end]) + start)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("density", [0, 0.004, 0.3])
def test_the_nearest_one_is_the_lower_on_a_tie(density: float, layout: Any) -> None:
    bits = random_bits(3000, density)
    index, ones = build(bits, layout=layout), np.flatnonzero(bits)
    expected = [ones[np.argmin(abs(ones - at))] if ones.size else None for at in range(3000)]
    assert [index.nearest1(at) for at in range(3000)] == expected
    same(index.nearest1(np.arange(3000)), [-1 if one is None else one for one in expected])


def test_numpy_sees_the_bits() -> None:
    bits = INPUTS["half"]
    index = build(bits)
    same(np.asarray(index), bits, np.bool_)
    same(np.array(index, dtype=np.uint8), bits, np.uint8)
    same(np.flatnonzero(index), np.flatnonzero(bits))
    assert np.count_nonzero(index) == np.sum(index) == bits.sum()
    with pytest.raises(ValueError, match="copy"):
        index.__array__(copy=False)


def test_a_wrong_range_is_refused() -> None:
    index: Any = build([1, 0, 1])
    for extract in index.ones, index.runs, index.to_numpy:
        for wrong in (-1,), (0, 4):
            with pytest.raises(IndexError, match="0 to 3"):
                extract(*wrong)
        with pytest.raises(TypeError, match="single integers"):
            extract([0, 1])


INDEX = build(INPUTS["half"])
MATRIX = WaveletMatrix.build(np.arange(1000))
# NumPy lets go of the GIL by itself in some calls, but makes none of those here.
PLACES = np.arange(400)
WORK: dict[str, Callable[[], object]] = {
    "ones": INDEX.ones,
    "runs": INDEX.runs,
    "&": lambda: INDEX & INDEX,
    "to_numpy": INDEX.to_numpy,
    "nearest1": lambda: INDEX.nearest1(PLACES),
    "copy": lambda: build(INDEX),
    "quantile": lambda: MATRIX.quantile(0, 1000, PLACES),
}


@pytest.mark.parametrize("work", WORK.values(), ids=WORK.keys())
def test_other_threads_run_meanwhile(work: Callable[[], object]) -> None:
    go, ran, interval = threading.Event(), threading.Event(), sys.getswitchinterval()
    other = threading.Thread(target=lambda: go.wait() and ran.set())
    work()
    # With so long an interval, the other thread runs only if this one lets go of the GIL.
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(work() is not None and ran.is_set() for _ in range(100_000))
    finally:
        sys.setswitchinterval(interval)
        other.join()
