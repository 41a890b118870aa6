"""A reader of sequences of four symbols that follows spec/QUADS.md."""

from __future__ import annotations

import struct
from bisect import bisect_right

from spider_basics import bits_at, ceil, ones_of, require
from spider_container import Container

SAMPLES = [f"quad-samples-{s}" for s in range(4)]
GROUP = struct.Struct("<Q24s")


class Lines:
    """The sections `lines` and `ranks` of a member, which hold n symbols."""

    def __init__(
        self, member: Container, lines: str, ranks: str, n: int, parameter: int = 0
    ) -> None:
        self.n, self.count, self._names = n, n // 224 + 1, (lines, ranks)
        for name in self._names:
            require(name in member.sections, name, "missing")
        member.check_size(lines, 64 * self.count, least=parameter, most=parameter)
        member.check_size(ranks, 32 * ceil(self.count, 256))
        self._lines, self._ranks = member.body(lines), member.body(ranks)

    def stored(self, i: int) -> int:
        """The two bits of position i, which may be past n."""
        at = 512 * (i // 224) + 32 + i % 224
        return bits_at(self._lines, at, 1) + 2 * bits_at(self._lines, at + 256, 1)

    def _superblock_rank(self, s: int, j: int) -> int:
        return bits_at(self._ranks, 256 * (j // 256) + 64 * s, 64)

    def before(self, s: int, j: int) -> int:
        """How often s occurs before line j."""
        local = bits_at(self._lines, 512 * j + 256 * (s // 2) + 16 * (s % 2), 16)
        return self._superblock_rank(s, j) + local

    def _matches(self, s: int, j: int, length: int) -> int:
        """A one for each s among the first `length` symbols of line j."""
        low, high = (bits_at(self._lines, 512 * j + at, length) for at in (32, 288))
        return (low if s % 2 else ~low) & (high if s // 2 else ~high) & ((1 << length) - 1)

    def places(self, s: int, j: int) -> list[int]:
        """The positions of s in line j."""
        return [224 * j + i for i in ones_of(self._matches(s, j, min(224, self.n - 224 * j)))]

    def rank(self, s: int, i: int) -> int:
        """How often s occurs before position i."""
        j, within = divmod(min(i, self.n), 224)
        return self.before(s, j) + bin(self._matches(s, j, within)).count("1")

    def verify(self) -> list[list[int]]:
        """The positions of each symbol. Raise FormatError unless every byte is right."""
        lines, ranks = self._names
        require(
            not any(map(self.stored, range(self.n, 224 * self.count))), lines, "a symbol past n"
        )
        found: list[list[int]] = [[], [], [], []]
        for s, places in enumerate(found):
            for j in range(self.count):
                is_right = j % 256 > 0 or self._superblock_rank(s, j) == len(places)
                require(is_right, ranks, "wrong rank")
                require(self.before(s, j) == len(places), lines, "wrong local rank")
                places.extend(self.places(s, j))
        return found


class Quads(Container):
    """The `quads` member at the start of `data`. A query that has no answer gives None."""

    def __init__(self, data: bytes | memoryview) -> None:
        super().__init__(memoryview(data))
        require(self.layout == "quads", "wrong-type", f"the layout is {self.layout}")
        self._lines = Lines(self, "quad-lines", "quad-ranks", self.n)
        self._has_samples = any(name in self.sections for name in SAMPLES)
        if self._has_samples:
            for name in SAMPLES:
                self.check_size(name, 32 * ceil(self.parameter(name), 8832), most=self.n)
            total = sum(map(self.parameter, SAMPLES))
            require(total == self.n, SAMPLES[3], "the parameters do not add up to n")

    def get(self, i: int) -> int | None:
        """The symbol at position i."""
        return self._lines.stored(i) if 0 <= i < self.n else None

    def rank(self, s: int, i: int) -> int:
        """How often s occurs before position i."""
        return self._lines.rank(s, i)

    def select(self, s: int, r: int) -> int | None:
        """The position of the s that has r others like it before it."""
        lines = range(self._lines.count)
        if self._has_samples and r < self.parameter(SAMPLES[s]):
            head, entries = GROUP.unpack_from(self.body(SAMPLES[s]), 32 * (r // 8832))
            (f, w), e = divmod(head, 65536), r % 8832 // 384
            last = self._lines.count if w == 65535 else f + (entries[e + 1] + 1) * w // 256
            lines = lines[f + entries[e] * w // 256 : last + 1]
        passed = bisect_right(lines, r, key=lambda j: self._lines.before(s, j))
        if not passed:
            return None
        j = lines[passed - 1]
        return next(iter(self._lines.places(s, j)[r - self._lines.before(s, j) :]), None)

    def verify(self) -> None:
        """Raise FormatError unless every byte is right."""
        super().verify()
        for name, places in zip(SAMPLES, self._lines.verify()):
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
