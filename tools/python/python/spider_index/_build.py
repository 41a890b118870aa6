"""Building an index from bits in any of their usual forms."""

import errno
import os
import shutil
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native, _open
from ._native import SpiderIndex

_MAX_LEN = 2**48

# The most bits, and the most positions, in one call of the builder. Python hears Ctrl-C only
# between calls.
_STEP_BITS = 1 << 26
_STEP_POSITIONS = 1 << 20

_REVERSED = np.array([int(f"{byte:08b}"[::-1], 2) for byte in range(256)], dtype=np.uint8)


def build(
    bits: ArrayLike | None = None,
    path: _open.FilePath | None = None,
    *,
    raw: "_open.Source | None" = None,
    positions: ArrayLike | None = None,
    chunks: Iterable[ArrayLike] | None = None,
    len: int | None = None,
    offset: int = 0,
    bit_order: Literal["lsb", "msb"] = "lsb",
    layout: Literal["interleaved", "plain"] | None = None,
    select_levels: Literal[1, 2] | None = None,
    select0: bool = False,
    sidecar: bool = False,
) -> SpiderIndex:
    """Builds an index in the file `path`, or else in memory, and returns it.

    The file is replaced all at once: after an error or Ctrl-C it is never half written.
    Give exactly one of:

    bits: an array of booleans, or of 0 and 1, read row by row.
    raw: packed bytes, in a buffer or a file. `offset` skips that many bits. `bit_order` is
        "lsb" for Arrow, or "msb" for the defaults of `numpy.packbits` and bitarray.
    positions: the positions of the ones, in any order.
    chunks: an iterable of arrays like `bits`. Only one is held at a time.

    len: the length in bits, which cuts the input or pads it with zeros.
    layout, select_levels: the variant. The default is "interleaved" with 2; "plain" has 1.
    select0: sample the zeros too, so that `select0` is as fast as `select1`.
    sidecar: leave the bits in `raw`, which must then be a file or a read-only buffer.
    """
    if sum(given is not None for given in (bits, raw, positions, chunks)) != 1:
        raise TypeError("give exactly one of `bits`, `raw`, `positions` and `chunks`")
    if raw is None and (sidecar or offset or bit_order != "lsb"):
        raise TypeError("`sidecar`, `offset` and `bit_order` apply only to `raw`")
    if bit_order not in ("lsb", "msb"):
        raise ValueError(f'bit_order must be "lsb" or "msb", not {bit_order!r}')
    if sidecar and bit_order == "msb":
        raise ValueError('a sidecar needs bit_order="lsb"; build a whole index instead')
    if select_levels not in (None, 1, 2):
        raise ValueError(f"select_levels must be 1 or 2, not {select_levels!r}")
    offset = _arrays.count("offset", offset)
    len = None if len is None else _arrays.count("len", len)
    path = None if path is None else _open.absolute(path)
    variant = (layout, select_levels, bool(select0))
    _keep_input(path, bits, raw, positions)

    if raw is not None and sidecar:
        data = _bytes_of(raw)
        stop = 8 * data.size if len is None else offset + len
        if not offset <= stop <= 8 * data.size:
            raise ValueError(f"`offset` and `len` pass the end of the {8 * data.size} bits given")
        index = _native.build_sidecar(data, offset, stop, path, variant)
    else:
        feeder = _Feeder(path, variant, len)
        try:
            if raw is not None:
                feeder.raw(_bytes_of(raw), offset, bit_order)
            elif positions is not None:
                feeder.positions(_arrays.integers(positions).ravel())
            else:
                feeder.chunks([bits] if chunks is None else chunks)
            index = feeder.finish()
        finally:
            feeder.builder.abandon()
    if index is not None:
        return index
    assert path is not None
    return _open.open(path, bits=raw if sidecar else None)


def _keep_input(path: str | None, *inputs: object) -> None:
    """Refuses to replace the file that the bits come from."""
    if path is None or not os.path.exists(path):
        return
    for given in inputs:
        file = given.filename if isinstance(given, np.memmap) else given
        if isinstance(file, str | os.PathLike) and os.path.exists(file):
            if os.path.samefile(file, path):
                raise ValueError(f"{path} is both the input and the output; name another output")


def _bytes_of(raw: _open.Source) -> NDArray[np.uint8]:
    place = _open.locate(raw)
    if isinstance(place, str):
        if os.path.exists(place) and not os.path.isfile(place):
            raise ValueError(f"{place} is not a regular file; read it, and give its bytes")
        # An empty file cannot be mapped.
        empty = os.path.getsize(place) == 0
        return np.frombuffer(b"", np.uint8) if empty else np.memmap(place, np.uint8, "r")
    if place.format == "?":
        raise TypeError("`raw` takes packed bytes; give an array of booleans as `bits`")
    if not place.c_contiguous:
        raise TypeError("`raw` is not contiguous; copy it with `bytes(x)`")
    return np.frombuffer(place if place.nbytes else b"", np.uint8)


class _Feeder:
    """Feeds a builder in short steps, up to the length asked for."""

    def __init__(self, path: str | None, variant: "_native._Variant", len: int | None) -> None:
        self.path, self.len = path, len
        if len is not None:
            self._check_room(len)
        self.builder = _native.Builder(path, variant)

    def chunks(self, chunks: Iterable[object]) -> None:
        for chunk in chunks:
            for packed, count in _arrays.packed_slabs(chunk):
                self._push(packed, 0, count)
                if self.builder.len() == self.len:
                    return

    def raw(self, data: NDArray[np.uint8], offset: int, bit_order: str) -> None:
        if offset > 8 * data.size:
            raise ValueError(f"offset {offset} passes the end of the {8 * data.size} bits given")
        for start in range(offset // 8, data.size, _STEP_BITS // 8):
            piece = data[start : start + _STEP_BITS // 8]
            piece = _REVERSED[piece] if bit_order == "msb" else piece
            self._push(piece, max(offset - 8 * start, 0), 8 * piece.size)
            if self.builder.len() == self.len:
                return

    def positions(self, positions: NDArray[Any]) -> None:
        if positions.size == 0:
            return
        if not (positions[:-1] < positions[1:]).all():
            positions = np.sort(positions)
            positions = positions[np.append(True, positions[:-1] != positions[1:])]
        limit = _MAX_LEN if self.len is None else self.len
        for end in int(positions[0]), int(positions[-1]):
            if not 0 <= end < limit:
                raise IndexError(f"position {end} is outside an index of {limit} bits")
        self._check_room(int(positions[-1]) + 1)
        while positions.size:
            self._pad_to(int(positions[0]))
            step = positions[:_STEP_POSITIONS]
            if int(step[-1]) - int(step[0]) > _STEP_BITS:
                step = step[: np.searchsorted(step, step[0] + step.dtype.type(_STEP_BITS))]
            self.builder.push_positions(step)
            positions = positions[step.size :]

    def finish(self) -> SpiderIndex | None:
        self._pad_to(self.len or 0)
        return self.builder.finish()

    def _push(self, packed: NDArray[np.uint8], start: int, stop: int) -> None:
        if self.len is not None:
            stop = min(stop, start + self.len - self.builder.len())
        self.builder.push_bits(packed.data.toreadonly(), start, stop)

    def _pad_to(self, len: int) -> None:
        while (missing := len - self.builder.len()) > 0:
            self.builder.push_zeros(min(missing, _STEP_BITS))

    def _check_room(self, len: int) -> None:
        """Refuses a mistyped length or position before it fills the disk or the memory."""
        if len > _MAX_LEN:
            raise ValueError(f"an index holds at most 2**48 bits, not {len}; split the bits")
        need = f"an index of {len:,} bits needs over {len // 8:,} bytes"
        if self.path is not None:
            folder = os.path.dirname(os.path.realpath(self.path))
            if os.path.isdir(folder) and len // 8 > (free := shutil.disk_usage(folder).free):
                raise OSError(errno.ENOSPC, f"{need}, and the disk has {free:,} free", self.path)
        elif hasattr(os, "sysconf"):
            if len // 8 > os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
                raise MemoryError(f"{need}, more than all memory; give a `path`")
