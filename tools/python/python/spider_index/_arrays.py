"""Turns what callers pass into the plain arrays that the compiled half reads."""

import operator
import sys
from collections.abc import Iterator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray


def count(name: str, value: SupportsIndex) -> int:
    """Checks a length or an offset."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not 0 <= number < 2**64:
        raise ValueError(f"{name} must be from 0 to 2**64 - 1, not {number}")
    return number


def as_array(values: object) -> NDArray[Any]:
    # `asarray` would drop the mask and use whatever lies under it.
    if "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError("the array has masked values; use its `filled` or `compressed` method")
    return np.asarray(decoded(values))


def decoded(values: Any) -> Any:
    """The same without Arrow's dictionaries, whose nulls pyarrow would give NumPy as values."""
    if (arrow := sys.modules.get("pyarrow")) is None:
        return values
    if isinstance(values, arrow.ChunkedArray) and arrow.types.is_dictionary(values.type):
        return values.cast(values.type.value_type)
    if isinstance(values, arrow.Table):
        return arrow.table([decoded(column) for column in values.columns], values.column_names)
    if isinstance(values, list | tuple) and {arrow.ChunkedArray, arrow.Table} & {
        *map(type, values)
    }:
        return [decoded(row) for row in values]
    return values


def integers(values: object) -> NDArray[Any]:
    """The values as 32- or 64-bit integers in this machine's byte order; a copy only if need be."""
    array = as_array(values)
    if array.dtype.kind in "iu":
        return array.astype(f"={array.dtype.kind}{max(array.itemsize, 4)}", copy=False)
    # NumPy makes floats or objects of a list that is empty, or that no one integer type holds.
    if array.dtype.kind == "O" or isinstance(values, list | tuple | range):
        items = np.asarray(decoded(values), dtype=object)
        for item in items.flat:
            if isinstance(item, bool) or not isinstance(item, int | np.integer):
                raise _not_integers(type(item).__name__)
        is_signed = any(item < 0 for item in items.flat)
        for item in items.flat:
            if not -(2**63) <= item < (2**63 if is_signed else 2**64):
                raise IndexError(f"{item} is out of range: the numbers must fit in 64 bits")
        return items.astype(np.int64 if is_signed else np.uint64)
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


def ascending(positions: object) -> NDArray[Any]:
    """Positions in order and without repeats."""
    array = integers(positions)
    if sum(size > 1 for size in array.shape) > 1 or _is_columns(positions):
        raise ValueError(
            f"positions must be one row or one column, not of shape {array.shape}; for the ones "
            "of a matrix, give `numpy.flatnonzero(matrix)`, and give pairs as `intervals=`"
        )
    array = array.ravel()
    if not (array[:-1] < array[1:]).all():
        array = np.sort(array)
        array = array[np.append(True, array[:-1] != array[1:])]
    return array


def pairs(intervals: object) -> NDArray[Any]:
    """Intervals as contiguous rows of start and end, in the order of their starts."""
    array = integers(list(intervals) if isinstance(intervals, Iterator) else intervals)
    if array.size == 0:
        return array.reshape(0, 2)
    if array.shape[1:] != (2,) or _is_columns(intervals):
        raise ValueError(
            "intervals must be a list of pairs or an array of shape (n, 2); "
            "join two arrays with `numpy.column_stack([starts, ends])`"
        )
    starts, ends = array.T
    if (backwards := np.flatnonzero(starts > ends)).size:
        start, end = array[backwards[0]]
        raise ValueError(f"interval {backwards[0]} starts at {start}, after its end at {end}")
    if (starts[:-1] <= starts[1:]).all():
        return np.ascontiguousarray(array)
    return np.ascontiguousarray(array.take(np.argsort(starts), axis=0))


def _is_columns(given: object) -> bool:
    """Whether it is a tuple of several arrays, as from `numpy.nonzero`. Its shape may not tell."""
    return (
        isinstance(given, tuple)
        and len(given) > 1
        and all(hasattr(x, "__array__") and np.ndim(x) for x in given)
    )
