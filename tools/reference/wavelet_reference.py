"""A reader of wavelet matrices that follows spec/WAVELET.md step by step."""

from __future__ import annotations

import struct
from bisect import bisect_left

from spider_reference import FormatError, Index, open_all


class WaveletMatrix:
    """The matrix in `data`. Arguments count from 0, and a query that has no answer gives None."""

    def __init__(self, data: bytes) -> None:
        indexes = open_all(data)
        top = _level(indexes, 0)
        section = top.sections.get("attachment")
        raw = top.data[section.offset : section.offset + section.length] if section else b""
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
        self.levels = [_level(indexes, number) for number in range(self._m.bit_length() or 1)]
        for level in self.levels:
            if level.n != self.n:
                raise FormatError(str(level.name), "length differs from that of level 0")

    # Codes

    def _value(self, code: int) -> int | None:
        if code > self._m:
            return None
        return self._table[code] if self._table else self._least + code

    def _code_from(self, value: int) -> int:
        """The first code whose value is at least `value`. It is over m if there is none."""
        return bisect_left(self._table, value) if self._table else max(0, value - self._least)

    def _path(self, code: int) -> list[tuple[Index, int]]:
        """Each level, with the code's bit in it."""
        last = len(self.levels) - 1
        return [(level, code >> (last - number) & 1) for number, level in enumerate(self.levels)]

    def _descend(self, code: int, i: int) -> int:
        """D(c, i)."""
        for level, bit in self._path(code):
            i = _lead(level, bit, i)
        return i

    def _below(self, s: int, e: int, code: int) -> int:
        """How many of the codes at positions s to e are below `code`."""
        if code >> len(self.levels):
            return e - s
        total = 0
        for level, bit in self._path(code):
            total += bit * (level.rank0(e) - level.rank0(s))
            s, e = _lead(level, bit, s), _lead(level, bit, e)
        return total

    # Queries

    def get(self, i: int) -> int | None:
        """The value at position i."""
        code = 0
        for level in self.levels:
            bit = level.get(i)
            if bit is None:
                return None
            code, i = 2 * code + bit, _lead(level, bit, i)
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
        for level, bit in reversed(self._path(code)):
            found = level.select1(max(0, i - level.rank0(self.n))) if bit else level.select0(i)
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
            zeros = level.rank0(e) - level.rank0(s)
            bit = int(k >= zeros)
            code, k = 2 * code + bit, k - bit * zeros
            s, e = _lead(level, bit, s), _lead(level, bit, e)
        return self._value(code)

    def verify(self) -> None:
        """Raise FormatError unless the levels, the table and the codes are all right."""
        for level in self.levels:
            level.verify()
        if self._value(0) != self._least:
            raise FormatError("alphabet", "the first value is not the least")
        if self._value(self._m) != self._greatest:
            raise FormatError("alphabet", "the last value is not the greatest")
        for code in range(1, len(self._table)):
            if self._table[code] <= self._table[code - 1]:
                raise FormatError("alphabet", f"value {code} does not ascend")
        if self._below(0, self.n, self._m + 1) != self.n:
            raise FormatError("alphabet", "not every code has a value")


def _level(indexes: list[Index], number: int) -> Index:
    name = f"wavelet-{number}"
    found = [index for index in indexes if index.name == name]
    if len(found) > 1:
        raise FormatError(name, "two indexes are both named so")
    if not found:
        raise FormatError(name, f'not a wavelet matrix: no index is named "{name}"')
    return found[0]


def _lead(level: Index, bit: int, i: int) -> int:
    """Where place i leads in the next level. Only wrong ranks could make that negative."""
    return max(0, level.rank0(level.n) + level.rank1(i) if bit else level.rank0(i))
