"""A reader of wavelet matrices that follows spec/WAVELET.md step by step."""

from __future__ import annotations

import struct
from bisect import bisect_left

from quads_reference import Quads
from spider_basics import require
from spider_container import Container
from spider_reference import FormatError, Index


class Level:
    """A level whose digits have so many `bits`."""

    def __init__(self, member: Container, bits: int) -> None:
        fits = member.layout != "wavelet" and (member.layout == "quads") == (bits == 2)
        require(fits, "wrong-type", f"the matrix is not whole: a level is {member.layout}")
        self.member = Quads(member.data) if bits == 2 else Index(member.data)
        self.bits = bits

    def rank(self, d: int, i: int) -> int:
        """How often digit d occurs before place i."""
        if isinstance(self.member, Quads):
            return self.member.rank(d, i)
        return self.member.rank1(i) if d else self.member.rank0(i)

    def below(self, d: int, s: int, e: int) -> int:
        """How many of the digits from s to e are below d."""
        return sum(self.rank(lower, e) - self.rank(lower, s) for lower in range(d))

    def lead(self, d: int, i: int) -> int:
        """Where place i leads for digit d. Only wrong ranks could make that negative."""
        return max(0, self.below(d, 0, self.member.n) + self.rank(d, i))

    def back(self, d: int, i: int) -> int | None:
        """The place of the digit d that leads to i."""
        r = max(0, i - self.lead(d, 0))
        if isinstance(self.member, Quads):
            return self.member.select(d, r)
        return self.member.select1(r) if d else self.member.select0(r)


class WaveletMatrix:
    """A matrix in `data`. Arguments count from 0, and a query that has no answer gives None."""

    def __init__(self, data: bytes, name: str | None = None) -> None:
        members, rest = [Container(memoryview(data))], memoryview(data)
        while rest := rest[len(members[-1].data) :]:
            members.append(Container(rest))
        at = _head(members, name)
        self._head = None if at is None else members[at]
        top = self._head or _named(members, "wavelet-0")
        arity = top.parameter("alphabet") if self._head else 2
        require(arity in (2, 4), "unsupported", f"wavelet matrix arity {arity}")
        section = "alphabet" if self._head else "attachment"
        raw = top.body(section) if section in top.sections else b""
        words = [word for (word,) in struct.iter_unpack("<Q", raw[: len(raw) // 8 * 8])]
        if words and words[0] != 1:
            raise FormatError("unsupported", f"wavelet matrix version {words[0]}")
        if len(words) < 3 or len(raw) % 8:
            raise FormatError("alphabet", "length is wrong")
        self._least: int = words[1]
        self._greatest: int = words[2]
        self._table: list[int] = words[3:]
        if self._least > self._greatest:
            raise FormatError("alphabet", "the least value is over the greatest")
        self._m = len(self._table) - 1 if self._table else self._greatest - self._least
        self.n = top.n
        self._width = self._m.bit_length() or 1
        bits = (
            [1] * self._width if arity == 2 else [2] * (self._width // 2) + [1] * (self._width % 2)
        )
        if at is None:
            found = [_named(members, f"wavelet-{number}") for number in range(len(bits))]
        else:
            found = members[at + 1 :][: len(bits)]
            require(len(found) == len(bits), "wavelet", "too few levels after the head")
        self.levels = [Level(*pair) for pair in zip(found, bits, strict=True)]
        for number, level in enumerate(found):
            require(level.n == self.n, level.name or "wavelet", f"length of level {number} differs")

    # Codes

    def _value(self, code: int) -> int | None:
        if code > self._m:
            return None
        return self._table[code] if self._table else self._least + code

    def _code_from(self, value: int) -> int:
        """The first code whose value is at least `value`. It is over m if there is none."""
        return bisect_left(self._table, value) if self._table else max(0, value - self._least)

    def _path(self, code: int) -> list[tuple[Level, int]]:
        """Each level, with the code's digit in it."""
        path, below = [], self._width
        for level in self.levels:
            below -= level.bits
            path.append((level, (code >> below) % (1 << level.bits)))
        return path

    def _descend(self, code: int, i: int) -> int:
        """D(c, i)."""
        for level, d in self._path(code):
            i = level.lead(d, i)
        return i

    def _below(self, s: int, e: int, code: int) -> int:
        """How many of the codes at positions s to e are below `code`."""
        if code >> self._width:
            return e - s
        total = 0
        for level, d in self._path(code):
            total += level.below(d, s, e)
            s, e = level.lead(d, s), level.lead(d, e)
        return total

    # Queries

    def get(self, i: int) -> int | None:
        """The value at position i."""
        code = 0
        for level in self.levels:
            d = level.member.get(i)
            if d is None:
                return None
            code, i = (code << level.bits) + d, level.lead(d, i)
        return self._value(code)

    def rank(self, value: int, i: int) -> int:
        """How often `value` occurs before position i."""
        code = self._code_from(value)
        if self._value(code) != value:
            return 0
        return self._descend(code, min(i, self.n)) - self._descend(code, 0)

    def select(self, value: int, k: int) -> int | None:
        """The position of the `value` that has k others before it."""
        if k >= self.rank(value, self.n):
            return None
        code = self._code_from(value)
        i = self._descend(code, 0) + k
        for level, d in reversed(self._path(code)):
            found = level.back(d, i)
            if found is None:
                return None
            i = found
        return i

    def count(self, s: int, e: int, low: int, high: int) -> int:
        """How many values at positions s to e are from low to high. Both exclude their end."""
        e = min(e, self.n)
        if s >= e or low >= high:
            return 0
        return self._below(s, e, self._code_from(high)) - self._below(s, e, self._code_from(low))

    def quantile(self, s: int, e: int, k: int) -> int | None:
        """Of the values at positions s to e, sorted, the one that has k others before it."""
        e, code = min(e, self.n), 0
        if k >= e - s:
            return None
        for level in self.levels:
            d = max(d for d in range(1 << level.bits) if d == 0 or level.below(d, s, e) <= k)
            code, k = (code << level.bits) + d, k - level.below(d, s, e)
            s, e = level.lead(d, s), level.lead(d, e)
        return self._value(code)

    def verify(self) -> None:
        """Raise FormatError unless the levels, the table and the codes are all right."""
        for level in self.levels:
            level.member.verify()
        if self._head:
            self._head.verify()
        if self._value(0) != self._least:
            raise FormatError("alphabet", "the first value is not the least")
        if self._value(self._m) != self._greatest:
            raise FormatError("alphabet", "the last value is not the greatest")
        for code in range(1, len(self._table)):
            if self._table[code] <= self._table[code - 1]:
                raise FormatError("alphabet", f"value {code} does not ascend")
        if self._below(0, self.n, self._m + 1) != self.n:
            raise FormatError("alphabet", "not every code has a value")


def _named(members: list[Container], name: str) -> Container:
    found = [member for member in members if member.name == name]
    if len(found) > 1:
        raise FormatError(name, "two indexes are both named so")
    if not found:
        raise FormatError(name, f'not a wavelet matrix: no index is named "{name}"')
    return found[0]


def _head(members: list[Container], name: str | None) -> int | None:
    """The number of the head that is asked for, or None for the matrix without a head."""
    heads = [at for at, member in enumerate(members) if member.layout == "wavelet"]
    if name is not None:
        at = members.index(_named(members, name))
        require(at in heads, "wrong-type", f"the layout is {members[at].layout}")
        return at
    if not heads or any(member.name == "wavelet-0" for member in members):
        return None
    picked = [at for at in heads if members[at].name is None] or heads
    require(len(picked) == 1, "wavelet", f"{len(picked)} wavelet matrices to choose from")
    return picked[0]
