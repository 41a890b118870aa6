"""Turns what callers pass into the plain arrays that the compiled half reads."""

import operator
import sys
from collections.abc import Iterator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

# Elements that are packed into bits at a time.
_SLAB = 1 << 22


def count(name: str, value: SupportsIndex) -> int:
    """Checks a length or an offset."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not 0 <= number < 2**64:
        raise ValueError(f"{name} must be from 0 to 2**64 - 1, not {number}")
    return number


def _as_array(values: object) -> NDArray[Any]:
    # `asarray` would drop the mask and use whatever lies under it.
    if "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError("the array has masked values; use its `filled` or `compressed` method")
    return np.asarray(values)


def integers(values: object) -> NDArray[Any]:
    """The values as 32- or 64-bit integers in this machine's byte order; a copy only if need be."""
    array = _as_array(values)
    if array.dtype.kind in "iu":
        return array.astype(f"={array.dtype.kind}{max(array.itemsize, 4)}", copy=False)
    # NumPy makes floats or objects of a list that is empty, or that no one integer type holds.
    if array.dtype.kind == "O" or isinstance(values, list | tuple | range):
        items = np.asarray(values, dtype=object)
        for item in items.flat:
            if isinstance(item, bool) or not isinstance(item, int | np.integer):
                raise _not_integers(type(item).__name__)
            if not -(2**63) <= item < 2**63:
                raise IndexError(f"{item} is out of range: an index has at most 2**48 bits")
        return items.astype(np.int64)
    raise _not_integers(array.dtype.name if array.ndim else type(values).__name__)


def _not_integers(found: str) -> TypeError:
    remedy = "convert them, as with `numpy.array(x, dtype=numpy.int64)`"
    if found.startswith("bool"):
        remedy = "`numpy.flatnonzero` gives the positions in a mask"
    return TypeError(f"expected an integer or an array of integers, found {found}; {remedy}")


def queries(*arguments: object) -> list[NDArray[Any]]:
    """The arguments of a query as contiguous integers of one shape."""
    arrays = [integers(argument) for argument in arguments]
    if len(arrays) > 1:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        arrays = [np.broadcast_to(array, shape) for array in arrays]
    return [np.asarray(array, order="C") for array in arrays]


def split_lowest_bit(both: NDArray[np.int64]) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    """The lowest bit of each number, and the rest, which takes the place of `both`."""
    bits = np.asarray(both & 1, dtype=np.bool_)
    both >>= 1
    return bits, both


def packed_slabs(bits: object) -> Iterator[tuple[NDArray[np.uint8], int]]:
    """An array of one element a bit, row by row, as packed bytes and their count of bits."""
    array = _as_array(bits)
    if array.dtype.kind not in "biuf" or array.ndim == 0:
        found = f"an array of {array.dtype.name}" if array.ndim else type(bits).__name__
        raise TypeError(
            f"expected an array of booleans, found {found}; "
            "give packed bytes as `raw=`, and an iterable of arrays as `chunks=`"
        )
    # A `bitarray` counts bits, and shows NumPy its bytes.
    if hasattr(bits, "__len__") and len(bits) != len(array):
        raise TypeError(f"{type(bits).__name__} holds packed bytes; give `raw=` and `bit_order=`")
    slabs: Any = np.nditer(
        array, ["external_loop", "buffered", "zerosize_ok"], order="C", buffersize=_SLAB
    )
    for slab in slabs:
        ones = slab
        if slab.dtype.kind != "b":
            ones = slab == 1
            if (wrong := slab[slab != ones]).size:
                raise ValueError(
                    f"bits must be 0 or 1, found {wrong[0]}; give packed bytes as `raw=`, "
                    "positions as `positions=`, or compare first, as in `x != 0`"
                )
        yield np.packbits(ones, bitorder="little"), slab.size
