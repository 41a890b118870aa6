"""Builds from a user's file through the library's readers."""

import os
from typing import Any, NamedTuple

import numpy as np

from . import _bits, _native, _open
from ._output import Guard, Target


class Flags(NamedTuple):
    """The flags of `spider-index build` that say how to read an input."""

    format: str | None = None
    bit_order: str | None = None
    ones: str | None = None
    one_based: bool = False
    len: int | None = None
    offset: int | None = None
    column: str | None = None
    columns: list[str] | None = None
    split: bool = False
    header: bool | None = None
    compression: str | None = None
    nulls: bool | None = None
    genome: str | None = None
    by_value: bool = False


def build(
    file: Any, flags: Flags, target: Target, guard: Guard, notes: list[str], advise: bool
) -> _native.File | None:
    """Reads a path or a binary file object. `advise` adds a note on a layout that wastes room."""
    if isinstance(file, str | os.PathLike):
        name, read = os.fsdecode(file), None
    elif hasattr(file, "read") and isinstance(file.read(0), bytes):
        name, read = str(getattr(file, "name", "the file")), file.read
    else:
        raise TypeError(
            f'`file` takes a path or a file opened with "rb", not {type(file).__name__}; '
            "wrap a file's bytes in `io.BytesIO`"
        )
    built, said, advice = _native.build_file(
        name, read, flags, target, guard.check_head, guard.check_room
    )
    notes += (f"{name}: {note}" for note in said + ([advice] if advise and advice else []))
    return built


def in_place(file: _open.FilePath, flags: Flags, notes: list[str]) -> _bits.Packed:
    """Maps the bits of a sidecar."""
    name = os.fsdecode(file)
    if os.path.exists(name) and not os.path.isfile(name):
        raise ValueError(f"{name}: a sidecar needs a regular file to leave the bits in")
    # An empty file cannot be mapped.
    data = np.memmap(name, np.uint8, "r") if os.path.getsize(name) else np.frombuffer(b"", np.uint8)
    start, stop, said = _native.sidecar_range(name, data, flags)
    notes += (f"{name}: {note}" for note in said)
    return _bits.Packed(data, start, stop)
