"""A reader of sequences of four symbols that follows spec/QUADS.md."""

from __future__ import annotations

import struct
from bisect import bisect_left, bisect_right

from spider_basics import bits_at, ceil, require
from spider_container import Container

SAMPLES = [f"quad-samples-{s}" for s in range(4)]
GROUP = struct.Struct("<Q24s")


class Quads(Container):
    """The `quads` member at the start of `data`. A query that has no answer gives None."""

    def __init__(self, data: bytes | memoryview) -> None:
        super().__init__(memoryview(data))
        require(self.layout == "quads", "wrong-type", f"the layout is {self.layout}")
        self._lines = self.n // 224 + 1
        lengths = {"quad-lines": 64 * self._lines, "quad-ranks": 32 * ceil(self._lines, 256)}
        for name, length in lengths.items():
            require(name in self.sections, name, "missing")
            self.check_size(name, length)
        self._has_samples = any(name in self.sections for name in SAMPLES)
        if self._has_samples:
            for name in SAMPLES:
                self.check_size(name, 32 * ceil(self.parameter(name), 8832), most=self.n)
            total = sum(map(self.parameter, SAMPLES))
            require(total == self.n, SAMPLES[3], "the parameters do not add up to n")

    def _stored(self, i: int) -> int:
        """The two bits of position i, which may be past n."""
        lines, at = self.body("quad-lines"), 512 * (i // 224) + 32 + i % 224
        return bits_at(lines, at, 1) + 2 * bits_at(lines, at + 256, 1)

    def _superblock_rank(self, s: int, j: int) -> int:
        return bits_at(self.body("quad-ranks"), 256 * (j // 256) + 64 * s, 64)

    def _before(self, s: int, j: int) -> int:
        """How often s occurs before line j."""
        local = bits_at(self.body("quad-lines"), 512 * j + 256 * (s // 2) + 16 * (s % 2), 16)
        return self._superblock_rank(s, j) + local

    def _places(self, s: int, j: int) -> list[int]:
        """The positions of s in line j."""
        return [i for i in range(224 * j, min(224 * j + 224, self.n)) if self._stored(i) == s]

    def get(self, i: int) -> int | None:
        """The symbol at position i."""
        return self._stored(i) if 0 <= i < self.n else None

    def rank(self, s: int, i: int) -> int:
        """How often s occurs before position i."""
        j = min(i, self.n) // 224
        return self._before(s, j) + bisect_left(self._places(s, j), i)

    def select(self, s: int, r: int) -> int | None:
        """The position of the s that has r others like it before it."""
        lines = range(self._lines)
        if self._has_samples and r < self.parameter(SAMPLES[s]):
            head, entries = GROUP.unpack_from(self.body(SAMPLES[s]), 32 * (r // 8832))
            (f, w), e = divmod(head, 65536), r % 8832 // 384
            last = self._lines if w == 65535 else f + (entries[e + 1] + 1) * w // 256
            lines = lines[f + entries[e] * w // 256 : last + 1]
        passed = bisect_right(lines, r, key=lambda j: self._before(s, j))
        if not passed:
            return None
        j = lines[passed - 1]
        return next(iter(self._places(s, j)[r - self._before(s, j) :]), None)

    def verify(self) -> None:
        """Raise FormatError unless every byte is right."""
        super().verify()
        unused = range(self.n, 224 * self._lines)
        require(not any(map(self._stored, unused)), "quad-lines", "a symbol past n")
        for s, name in enumerate(SAMPLES):
            places: list[int] = []
            for j in range(self._lines):
                is_right = j % 256 > 0 or self._superblock_rank(s, j) == len(places)
                require(is_right, "quad-ranks", "wrong rank")
                require(self._before(s, j) == len(places), "quad-lines", "wrong local rank")
                places += self._places(s, j)
            if self._has_samples:
                require(self.parameter(name) == len(places), name, "wrong parameter")
                groups = (_group(places, g) for g in range(ceil(len(places), 8832)))
                require(bytes(self.body(name)) == b"".join(groups), name, "wrong sample")


def _group(places: list[int], g: int) -> bytes:
    p = [places[min(8832 * g + 384 * e, len(places) - 1)] for e in range(24)]
    f = p[0] // 224
    w = min(p[23] // 224 - f + 1, 65535)
    entries = bytes(0 if w == 65535 else 256 * (at - 224 * f) // (224 * w) for at in p)
    return GROUP.pack(65536 * f + w, entries)
