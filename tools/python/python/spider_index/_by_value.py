"""Hands a column in memory to the library, which builds an index for each of its values."""

from typing import Any

import numpy as np

from . import _arrays, _native
from ._output import Target

# The most rows in a piece. Python hears Ctrl-C only between pieces.
_STEP = 1 << 18


def build(values: Any, target: Target, notes: list[str]) -> _native.File | None:
    column = _native.ByValue(target)
    try:
        _push(column, values)
        built, note = column.finish()
    finally:
        column.abandon()
    notes += [note] if note else []
    return built


def _push(column: _native.ByValue, values: Any) -> None:
    if isinstance(values, list | tuple | range):
        # NumPy would make text or floats of a mixture.
        values = np.fromiter(values, object, len(values))
    is_pandas = type(values).__module__.startswith("pandas") and values.ndim == 1
    if is_pandas:
        # Its own way to Arrow needs pyarrow, even for what it keeps in NumPy.
        values = getattr(values, "array", values)
        if (
            hasattr(values.dtype, "pyarrow_dtype")
            or getattr(values.dtype, "storage", "") == "pyarrow"
        ):
            values, is_pandas = values.__arrow_array__(), False
    if not is_pandas:
        is_arrow = hasattr(values, "__arrow_c_array__") or hasattr(values, "__arrow_c_stream__")
        if is_arrow and column.push_arrow(values):
            return
        is_table = hasattr(values, "columns")
        values = np.asanyarray(None if is_table else _arrays.decoded(values))
        if values.ndim != 1 or values.dtype.kind in "mM":
            raise TypeError(
                "`by_value` takes one column of text or integers, such as `table[name]`; "
                "cast dates to either first; "
                "for a file, give `file=`, `column=` and `by_value=True`"
            )
    categories = values.categories.tolist() if hasattr(values, "categories") else None
    for start in range(0, len(values), _STEP):
        piece = values[start : start + _STEP]
        if categories is not None:
            column.push_codes(piece.codes.astype(np.int32), categories)
        elif piece.dtype.kind in "iu" and not (
            piece.isna().any() if is_pandas else np.ma.is_masked(piece)
        ):
            column.push_integers(*_arrays.queries(piece))
        else:
            column.push_items(
                (piece.to_numpy(object, na_value=None) if is_pandas else piece).tolist()
            )
