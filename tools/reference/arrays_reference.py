"""A reader of the two arrays of numbers that follows spec/ARRAYS.md."""

from __future__ import annotations

from spider_basics import bits_at, ceil, field, require
from spider_container import Container
from spider_sequence import Sequence


class PackedInts(Container):
    """The `packed-ints` member at the start of `data`."""

    def __init__(self, data: bytes) -> None:
        super().__init__(memoryview(data))
        require(self.layout == "packed-ints", "wrong-type", f"the layout is {self.layout}")
        self.width = self.parameter("fields")
        self.check_size("fields", 8 * ceil(self.n * self.width, 64) + 8, most=64)

    def get(self, i: int) -> int | None:
        """Number i."""
        return field(self.body("fields"), self.width, i) if 0 <= i < self.n else None

    def verify(self) -> None:
        """Raise FormatError unless every byte is right."""
        super().verify()
        rest = bits_at(self.body("fields"), self.n * self.width, 128)
        require(rest == 0, "fields", "a bit past the last field")


class EliasFano(Container):
    """The `elias-fano` member at the start of `data`."""

    def __init__(self, data: bytes) -> None:
        super().__init__(memoryview(data))
        require(self.layout == "elias-fano", "wrong-type", f"the layout is {self.layout}")
        self.last = self.parameter("sorted")
        require(self.n > 0 or self.last == 0, "sorted", "wrong parameter")
        self._values = Sequence(self, "sorted", self.n, min(self.last + 1, 2**64 - 1), self.last)

    def get(self, i: int) -> int | None:
        """Number i."""
        return self._values.value(i) if 0 <= i < self.n else None

    def rank(self, x: int) -> int:
        """How many numbers are below x."""
        return self._values.below(x) if x <= self.last else self.n

    def successor(self, x: int) -> tuple[int, int] | None:
        """The index and the value of the first number that is at least x."""
        i = self.rank(x)
        return (i, self._values.value(i)) if i < self.n else None

    def predecessor(self, x: int) -> tuple[int, int] | None:
        """The index and the value of the last number that is at most x."""
        i = self.rank(x + 1) - 1
        return (i, self._values.value(i)) if i >= 0 else None

    def verify(self) -> None:
        """Raise FormatError unless every byte is right."""
        super().verify()
        self._values.verify()
