"""Where a build goes, and the checks that come before anything is written there."""

import os
from typing import Any, NamedTuple

import numpy as np

from . import _native, _open

MAX_LEN = 2**48


class Target(NamedTuple):
    """The place of one index, its labels and its variant, for the compiled half."""

    place: "str | _native.Writer | None"
    origin: _open.Origin | None
    name: str | None = None
    attachment: bytes | None = None
    layout: str | None = None
    select_levels: int | None = None
    select0: bool = False
    paper: bool = False

    @staticmethod
    def at(path: str | None, bits: "_open.Source | None" = None) -> "Target":
        """A file or memory. `bits` are those of a sidecar."""
        return Target(path, None if path is None else _open.request(path, bits=bits).origin)


class Guard(NamedTuple):
    """Keeps the file at `path` from a slip, and the memory from a typing error."""

    path: str | None
    force: bool

    def check_input(self, given: object) -> None:
        """Refuses to replace the file that an input is, or that it maps."""
        if self.path is None or (file := _file_of(given)) is None:
            return
        if os.path.isfile(file) and os.path.exists(self.path) and os.path.samefile(file, self.path):
            raise ValueError(f"{self.path} is both the input and the output; name another output")
        if not self.force and os.path.exists(file):
            _native.check_output(self.path, file, b"")

    def check_head(self, head: bytes) -> None:
        """Refuses to replace data with an index of an index."""
        if self.path is not None and not self.force:
            _native.check_output(self.path, None, head)

    def check_room(self, len: int, size: int) -> None:
        """Refuses an index of `len` bits and at least `size` bytes that no memory holds."""
        if len > MAX_LEN:
            raise ValueError(f"an index holds at most 2**48 bits, not {len}; split the bits")
        if self.path is None and size >= 1 << 20 and hasattr(os, "sysconf"):
            if size > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
                raise MemoryError(
                    f"an index of {len:,} bits needs over {size:,} bytes, more than all memory; "
                    'give a `path`, or for few ones or long runs, layout="auto"'
                )


def _file_of(given: Any) -> str | None:
    while isinstance(given, np.ndarray | memoryview):
        if isinstance(given, np.memmap) and given.filename is not None:
            return os.fsdecode(given.filename)
        given = given.obj if isinstance(given, memoryview) else given.base
    if hasattr(given, "read"):
        given = getattr(given, "name", None)
    return os.fsdecode(given) if isinstance(given, str | os.PathLike) else None
