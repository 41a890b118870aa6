"""What `WaveletMatrix` does in Python: its arguments and its pickles."""

import mmap
import os
import warnings
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native, _open
from ._files import Flags
from ._native import WaveletMatrix
from ._output import Guard, Target


def build(
    values: object,
    path: _open.FilePath | None,
    arity: int,
    name: str | None,
    force: bool,
    *,
    file: _open.FilePath | None = None,
    format: str | None = None,
    column: str | int | None = None,
    header: bool | None = None,
    nulls: int | None = None,
    compression: str | None = None,
) -> WaveletMatrix:
    if (values is None) == (file is None):
        raise TypeError("give either values or `file`; with `file`, name the output as `path=`")
    if nulls not in (None, 0, 1):
        raise ValueError(f"nulls must be 0 or 1, not {nulls!r}")
    flags = Flags(
        format=format,
        column=None if column is None else str(column),
        header=None if header is None else bool(header),
        nulls=None if nulls is None else bool(nulls),
        compression=compression,
    )
    guard = Guard(None if path is None else _open.absolute(path), force)
    target = Target.at(guard.path)
    if file is not None:
        guard.check_input(file)
        source = os.fsdecode(file)
        built, notes = _native.build_matrix_from_file(source, flags, target, arity, name)
        for note in notes:
            warnings.warn(f"{source}: {note}", stacklevel=2)
    elif flags != Flags():
        raise ValueError("`format`, `column`, `header`, `nulls` and `compression` go with `file`")
    else:
        array = _unsigned(values)
        data = array.view(np.uint8)
        guard.check_input(values)
        guard.check_head(data[:8].tobytes())
        built = _native.build_matrix(data.data.toreadonly(), array.itemsize, target, arity, name)
    return _native.matrix_in(built, name)


def _unsigned(values: object) -> NDArray[Any]:
    """The values as contiguous integers, of which none is negative."""
    if isinstance(values, str | os.PathLike):
        found = type(values).__name__
        raise TypeError(
            f"expected bytes or integers, found {found}; give `file=` or `text.encode()`"
        )
    is_bytes = isinstance(values, bytes | mmap.mmap)
    array = np.frombuffer(values, np.uint8) if is_bytes else _arrays.as_array(values)  # type: ignore[call-overload]
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    elif array.dtype.kind not in "iu":
        array = _arrays.integers(values)
    if array.ndim == 0:
        raise TypeError(f"expected bytes or an array of integers, found {type(values).__name__}")
    array = np.require(array, array.dtype.newbyteorder("="), ["C", "A", "E"]).ravel()
    if array.dtype.kind == "i" and array.size and array.min() < 0:
        at = int(np.argmax(array < 0))
        raise ValueError(f"value {at} is {array[at]}, and none may be negative; subtract the least")
    return array


def open(source: _open.Source, name: str | None, **options: Unpack[_open.Options]) -> WaveletMatrix:
    return _native.matrix_in(_native.File(_open.request(source, 0, None, **options), 0), name)


def reduce(file: _native.File, name: str | None) -> tuple[object, ...]:
    return reopen, (*_open.reduce_file(file), name)


def reopen(origin: _open.Origin, checksum: int, name: str | None = None) -> WaveletMatrix:
    """Unpickles a matrix. Stored pickles name this function."""
    return _native.matrix_in(_open.reopen_file(origin, checksum), name)
