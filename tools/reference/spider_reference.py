"""A reader of the spider-index file format that follows spec/FORMAT.md step by step."""

from __future__ import annotations

from spider_basics import FormatError, require
from spider_compressed import Runs, Sparse
from spider_container import LAYOUTS, Container
from spider_dense import Dense

__all__ = ["FormatError", "Index", "open_all", "open_one"]


def open_one(data: bytes, outside: bytes | None = None) -> Index:
    """Open the only index in `data`. A sidecar finds its bits in `outside`."""
    index = Index(memoryview(data), outside)
    require(len(index.data) == len(data), "trailing-bytes", "bytes follow the index")
    return index


def open_all(data: bytes, outside: bytes | None = None) -> list[Index]:
    """Open every index in `data`. All sidecars find their bits in `outside`."""
    rest = memoryview(data)
    indexes: list[Index] = []
    while rest or not indexes:
        indexes.append(Index(rest, outside))
        rest = rest[len(indexes[-1].data) :]
    return indexes


class Index(Container):
    """The index at the start of `data`. A query that has no answer gives None."""

    def __init__(self, data: memoryview, outside: bytes | None = None) -> None:
        super().__init__(data, outside)
        require(self.layout in LAYOUTS.values(), "wrong-type", f"the layout is {self.layout}")
        self._bits: Dense | Sparse | Runs
        if self.layout == "sparse":
            self._bits = Sparse(self)
        elif self.layout == "runs":
            self._bits = Runs(self)
        else:
            self._bits = Dense(self)

    def get(self, i: int) -> int | None:
        """Bit i."""
        _require_unsigned(i)
        return self._bits.get(i) if i < self.n else None

    def rank1(self, i: int) -> int:
        """The number of ones before position i."""
        _require_unsigned(i)
        return self._bits.rank1(i) if i < self.n else self.n1

    def rank0(self, i: int) -> int:
        """The number of zeros before position i."""
        return min(i, self.n) - self.rank1(i)

    def select1(self, k: int) -> int | None:
        """The position of the one that has k ones before it."""
        return self._select(1, k)

    def select0(self, k: int) -> int | None:
        """The position of the zero that has k zeros before it."""
        return self._select(0, k)

    def _select(self, bit: int, k: int) -> int | None:
        _require_unsigned(k)
        position = self._bits.select(bit, k) if k < self.count(bit) else None
        # A damaged sequence may give any number.
        return position if position is not None and 0 <= position < self.n else None

    def predict(self, bit: int, k: int) -> tuple[int, int, int]:
        """Steps 1 and 2 of select: h, h′ and p. `bit` must be sampled, and k below its count."""
        if not isinstance(self._bits, Dense):
            raise ValueError(f"the {self.layout} layout makes no predictions")
        return self._bits.predict(bit, k)

    def verify(self) -> None:
        """Raise FormatError unless the checksums, the padding and every section are right."""
        super().verify()
        self._bits.verify()


def _require_unsigned(argument: int) -> None:
    if argument < 0:
        raise ValueError(f"the argument is {argument}, and must not be negative")
