"""Feeds a builder from what is in memory."""

from collections.abc import Iterable

import numpy as np

from . import _arrays, _bits, _native
from ._native import SpiderIndex
from ._output import MAX_LEN, Guard, Target


class Feeder:
    """Builds one index, cut or padded to `len`. Leaving the `with` ends an unfinished build."""

    def __init__(self, target: Target, guard: Guard, len: int | None) -> None:
        self.target, self.guard, self.len = target, guard, len
        self.builder = _native.Builder(target)
        try:
            self._check_room(len or 0, 0)
        except BaseException:
            self.builder.abandon()
            raise

    def __enter__(self) -> "Feeder":
        return self

    def __exit__(self, *_: object) -> None:
        self.builder.abandon()

    def chunks(self, chunks: Iterable[object], nulls: int | None) -> None:
        reader = _bits.Reader(self.packed, self._room, nulls)
        for chunk in chunks:
            self.guard.check_input(chunk)
            if isinstance(chunk, SpiderIndex):
                kept = min(len(chunk), self._room())
                self._check_room(self.builder.len() + kept, chunk.rank1(kept))
                self.builder.push_index(chunk, kept)
            else:
                reader.read(chunk)
            if self._room() == 0:
                return

    def packed(self, bits: _bits.Packed) -> None:
        for piece in bits._replace(stop=min(bits.stop, bits.start + self._room())).pieces():
            self.builder.push_bits(piece.data.data.toreadonly(), *piece[1:])

    def positions(self, given: object) -> None:
        if (positions := _arrays.ascending(given)).size:
            limit = MAX_LEN if self.len is None else self.len
            for end in int(positions[0]), int(positions[-1]):
                if not 0 <= end < limit:
                    raise IndexError(f"position {end} is outside an index of {limit} bits")
            self._check_room(int(positions[-1]) + 1, positions.size)
            self.builder.push_positions(positions)

    def intervals(self, given: object) -> None:
        if (pairs := _arrays.pairs(given)).size:
            limit = MAX_LEN if self.len is None else self.len
            first, last = int(pairs[0, 0]), int(pairs[:, 1].max())
            if first < 0 or last > limit:
                wrong = f"start {first}" if first < 0 else f"end {last}"
                raise IndexError(f"the {wrong} is outside an index of {limit} bits")
            self._check_room(last, int(np.diff(pairs).max()))
            self.builder.push_intervals(pairs)

    def finish(self) -> _native.File | None:
        self.builder.pad_to(self.len or 0)
        return self.builder.finish()

    def _room(self) -> int:
        # With no `len`, the builder itself refuses too many bits.
        return 2 * MAX_LEN if self.len is None else self.len - self.builder.len()

    def _check_room(self, len: int, ones: int) -> None:
        """Goes by the least that an index of `len` bits and at least so many ones can take."""
        self.guard.check_room(len, _native.min_file_bytes(self.target, len, ones))
        self.builder.require_space(len, ones)
