"""The sparse and runs layouts. A query's argument must be below n, or the count of its bit."""

from __future__ import annotations

from spider_basics import last_at_most, require
from spider_container import Container
from spider_sequence import Sequence


class Sparse:
    """The position of each one."""

    def __init__(self, index: Container) -> None:
        self._positions = Sequence(index, "positions", index.n1, index.n)

    def get(self, i: int) -> int:
        """Bit i."""
        return int(self.rank1(i + 1) > self.rank1(i))

    def rank1(self, i: int) -> int:
        """The number of ones before position i."""
        return self._positions.below(i)

    def select(self, bit: int, k: int) -> int:
        """The position of the `bit` that has k others before it."""
        value = self._positions.value
        if bit:
            return value(k)
        # The ones before the answer are those that have at most k zeros before them.
        return k + 1 + last_at_most(lambda j: value(j) - j, k, -1, self._positions.m - 1)

    def verify(self) -> None:
        """Raise FormatError unless the sequence is right."""
        self._positions.verify()


class Runs:
    """The first position of each run, and the number of ones before it."""

    def __init__(self, index: Container) -> None:
        self._n, self._n1 = index.n, index.n1
        self._r = index.sections["run-starts"].parameter
        possible = min(index.n1, 1) <= self._r <= min(index.n1, index.count(0) + 1)
        require(possible, "run-starts", "wrong parameter")
        self._starts = Sequence(index, "run-starts", self._r, index.n)
        self._ranks = Sequence(index, "run-ranks", self._r, index.n1)

    def _rank(self, j: int) -> int:
        """The ones before run j, for j up to r."""
        return self._ranks.value(j) if j < self._r else self._n1

    def _zeros_before(self, j: int) -> int:
        return self._starts.value(j) - self._rank(j)

    def get(self, i: int) -> int:
        """Bit i."""
        return int(self.rank1(i + 1) > self.rank1(i))

    def rank1(self, i: int) -> int:
        """The number of ones before position i."""
        j = self._starts.below(i) - 1
        return min(i - self._zeros_before(j), self._rank(j + 1)) if j >= 0 else 0

    def select(self, bit: int, k: int) -> int | None:
        """The position of the `bit` that has k others before it."""
        if bit:
            j = self._ranks.below(k + 1) - 1
            return k + self._zeros_before(j) if j >= 0 else None
        return k + self._rank(last_at_most(self._zeros_before, k, -1, self._r - 1) + 1)

    def verify(self) -> None:
        """Raise FormatError unless both sequences are right, and describe runs together."""
        starts, ranks = self._starts.verify(), [*self._ranks.verify(), self._n1]
        require(ranks[0] == 0, "run-ranks", "the first rank is not 0")
        ends = [start + after - rank for start, rank, after in zip(starts, ranks, ranks[1:])]
        apart = all(end < start for end, start in zip(ends, starts[1:]))
        require(apart, "run-ranks", "a run touches the next")
        require(max(ends, default=0) <= self._n, "run-ranks", "the last run passes n")
