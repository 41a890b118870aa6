"""What `WaveletMatrix` does in Python: its arguments and its pickles."""

import mmap
from typing import Unpack

import numpy as np

from . import _arrays, _native, _open
from ._native import WaveletMatrix
from ._output import Guard, Target


def build(
    values: object, path: _open.FilePath | None, arity: int, name: str | None, force: bool
) -> WaveletMatrix:
    if isinstance(values, str):
        raise TypeError("expected bytes or integers, found str; give `text.encode()`")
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

    data = array.view(np.uint8)
    guard = Guard(None if path is None else _open.absolute(path), force)
    guard.check_input(values)
    guard.check_head(data[:8].tobytes())
    target = Target.at(guard.path)
    file = _native.build_matrix(data.data.toreadonly(), array.itemsize, target, arity, name)
    return _native.matrix_in(file, name)


def open(source: _open.Source, name: str | None, **options: Unpack[_open.Options]) -> WaveletMatrix:
    return _native.matrix_in(_native.File(_open.request(source, 0, None, **options), 0), name)


def reduce(file: _native.File, name: str | None) -> tuple[object, ...]:
    return reopen, (*_open.reduce_file(file), name)


def reopen(origin: _open.Origin, checksum: int, name: str | None = None) -> WaveletMatrix:
    """Unpickles a matrix. Stored pickles name this function."""
    return _native.matrix_in(_open.reopen_file(origin, checksum), name)
