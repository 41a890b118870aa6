"""Naive answers, and the bits that the tests share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spider_index import SpiderIndex

Bits = NDArray[np.bool_]


def random_bits(length: int, density: float = 0.5, seed: int = 1) -> Bits:
    return np.random.default_rng(seed).random(length) < density


def pack(bits: Bits) -> bytes:
    return np.packbits(bits, bitorder="little").tobytes()


def same(found: Any, expected: Any, dtype: type = np.int64) -> None:
    assert isinstance(found, np.ndarray)
    np.testing.assert_array_equal(found, np.asarray(expected, dtype), strict=True)


def assert_holds(index: SpiderIndex, bits: Bits) -> None:
    index.verify()
    same(index[np.arange(len(index))], bits, np.bool_)


def answers(bits: Bits) -> dict[str, NDArray[Any]]:
    """For each query of one argument, its answer to every valid argument from 0 on."""
    table: dict[str, NDArray[Any]] = {"get": bits}
    everywhere = np.arange(bits.size)
    for bit in 0, 1:
        places = np.flatnonzero(bits == bit)
        table[f"rank{bit}"] = np.append(0, np.cumsum(bits == bit))
        table[f"select{bit}"] = places
        table[f"next{bit}"] = np.append(places, -1)[np.searchsorted(places, everywhere)]
        table[f"prev{bit}"] = np.append(-1, places)[np.searchsorted(places, everywhere, "right")]
    return table
