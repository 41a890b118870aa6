"""Builds from a user's file through the library's readers, and words their messages for Python."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from . import _bits, _native, _open
from ._output import Guard, Target


class Flags(NamedTuple):
    """The flags of `spider-index build` that say how to read an input."""

    format: str | None
    bit_order: str | None
    ones: str | None
    one_based: bool
    len: int | None
    offset: int | None
    column: str | None
    header: bool | None
    compression: str | None
    nulls: bool | None
    genome: str | None


_SWITCHES = {
    "--force": "force=True",
    "--header": "header=True",
    "--no-header": "header=False",
    "--one-based": "one_based=True",
    "--select0": "select0=True",
    "--sidecar": "sidecar=True",
}
_KEYWORDS = {*Flags._fields, "name", "layout", "select_levels"}
_NAMED_VALUES = {"format", "bit_order", "compression", "layout"}
_FLAG = re.compile(r"(?<![^\s(`])(--[a-z][a-z0-9-]*)( (?:\d+\b|'[^']*'|[A-Z]+\b|[a-z][a-z-]*))?")


def in_keywords(message: str) -> str:
    """Turns `--format raw` into `format="raw"`, and so on."""

    def reword(found: re.Match[str]) -> str:
        flag, rest = found[1], found[2] or ""
        keyword, value = flag[2:].replace("-", "_"), rest[1:]
        if flag in _SWITCHES:
            return _SWITCHES[flag] + rest
        if keyword not in _KEYWORDS:
            return found[0]
        if not value.islower() or value[0] == "'":
            return f"{keyword}={value}"
        if keyword in _NAMED_VALUES and value not in ("is", "cannot", "and", "or", "to"):
            return f'{keyword}="{value}"'
        return f"{keyword}={rest}"

    return _FLAG.sub(reword, message)


@contextmanager
def _rewording() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        if error.args and isinstance(error.args[0], str):
            error.args = (in_keywords(error.args[0]), *error.args[1:])
        raise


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
    with _rewording():
        built, said, (size, auto_size) = _native.build_file(
            name, read, flags, target, guard.check_head, guard.check_room
        )
    too_large = {None: 4 * auto_size, "sparse": auto_size / 0.9, "runs": auto_size / 0.9}
    if advise and size >= too_large.get(target.layout, np.inf):
        said.append(f"this takes {size:,} bytes; --layout auto would take about {auto_size:,}")
    notes += (f"{name}: {in_keywords(note)}" for note in said)
    return built


def in_place(file: _open.FilePath, flags: Flags, notes: list[str]) -> _bits.Packed:
    """Maps the bits of a sidecar."""
    name = os.fsdecode(file)
    if os.path.exists(name) and not os.path.isfile(name):
        raise ValueError(f"{name}: a sidecar needs a regular file to leave the bits in")
    # An empty file cannot be mapped.
    data = np.memmap(name, np.uint8, "r") if os.path.getsize(name) else np.frombuffer(b"", np.uint8)
    with _rewording():
        said = _native.check_in_place(name, data, flags)
    notes += (f"{name}: {in_keywords(note)}" for note in said)
    return _bits.Packed(data, 0, 8 * data.size)
