"""Sequences of rising values, in the encoding of Elias and Fano."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, islice

from spider_basics import bits_at, ceil, field, last_at_most, ones_of, pack, require
from spider_container import Container


class Shape:
    """How m values below u are laid out."""

    def __init__(self, m: int, u: int) -> None:
        self.m, self.u = m, u
        self.low_width = min(56, max(0, (u // max(m, 1)).bit_length() - 1))
        self.z = ceil(u, 1 << self.low_width) + 1
        # The zero samples, the one samples, the upper bits and the low bits.
        self.widths = (m.bit_length(), self.z.bit_length(), 1, self.low_width)
        counts = (ceil(self.z, 128), ceil(m, 64), self.z + m, m)
        self.sizes = [
            8 * ceil(count * width, 64) + spare
            for count, width, spare in zip(counts, self.widths, (8, 8, 32, 8))
        ]

    def encode(self, values: list[int]) -> bytes:
        """The bytes that the values give."""
        buckets = [value >> self.low_width for value in values]
        upper = [0] * (self.z + self.m)
        for i, bucket in enumerate(buckets):
            upper[bucket + 1 + i] = 1
        parts = (
            [bisect_left(buckets, bucket) for bucket in range(0, self.z, 128)],
            [bucket + 1 for bucket in buckets[::64]],
            upper,
            [value % (1 << self.low_width) for value in values],
        )
        return b"".join(map(pack, parts, self.widths, self.sizes))


class Sequence(Shape):
    """The section `name`, which holds m values below u, and has m as its parameter.

    With `last`, that is its parameter and its last value instead, and values may repeat.
    With `parameter`, that is its parameter in either case.
    """

    def __init__(
        self,
        index: Container,
        name: str,
        m: int,
        u: int,
        last: int | None = None,
        *,
        parameter: int | None = None,
    ) -> None:
        super().__init__(m, u)
        self._last = last
        if parameter is None:
            parameter = m if last is None else last
        index.check_size(name, sum(self.sizes), least=parameter, most=parameter)
        self._name, self._body = name, index.body(name)
        self._zero_samples, self._one_samples, self._upper, self._low = (
            self._body[end - size : end] for size, end in zip(self.sizes, accumulate(self.sizes))
        )

    def _values(self, i: int, start: int) -> Iterator[int]:
        """The values from value i on, whose one is the first at or after upper bit `start`."""
        end = self.z + self.m
        for first in range(start, end, 64):
            for within in ones_of(bits_at(self._upper, first, min(64, end - first))):
                bucket = first + within - i - 1
                yield (bucket << self.low_width) + field(self._low, self.low_width, i)
                i += 1

    def value(self, i: int) -> int:
        """Value i, for i below m. It is u if damaged upper bits have too few ones."""
        j, within = divmod(i, 64)
        start = 64 * j + field(self._one_samples, self.z.bit_length(), j)
        return next(islice(self._values(64 * j, start), within, None), self.u)

    def below(self, x: int) -> int:
        """How many values are below x, for x up to u."""
        j = (x >> self.low_width) // 128
        first, last = (field(self._zero_samples, self.m.bit_length(), s) for s in (j, j + 1))
        if 128 * (j + 1) >= self.z:
            last = self.m
        first, last = min(first, self.m), min(last, self.m)
        return last_at_most(lambda count: self.value(count - 1), x - 1, first, last)

    def verify(self) -> list[int]:
        """The values. Raise FormatError unless they and all the bytes are right."""
        values, name = list(self._values(0, 0)), self._name
        require(len(values) == self.m, name, "wrong number of values")
        step, most = (1, self.u - 1) if self._last is None else (0, self._last)
        rising = all(a + step <= b for a, b in zip(values, values[1:]))
        require(rising, name, "the values are out of order")
        require(all(0 <= value <= most for value in values), name, "a value is out of range")
        require(self._last in (None, max(values, default=0)), name, "wrong last value")
        require(self._body == self.encode(values), name, "not the bytes that the values give")
        return values
