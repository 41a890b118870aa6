"""The interleaved and plain layouts."""

from __future__ import annotations

import spider_spans
from spider_basics import ceil, field, last_at_most, ones_of, require
from spider_container import Container


class Dense:
    """Blocks, ranks and samples. A query's argument must be below n, or the count of its bit."""

    def __init__(self, index: Container) -> None:
        self._index = index
        self._B = 512 if index.plain else 496
        self._S = 128 * self._B
        self._blocks = ceil(index.n, self._B)
        self._superblocks = ceil(index.n, self._S)
        self._dropped = max(0, (512 * self._blocks - 1).bit_length() - 32)
        index.check_size("blocks", 64 * self._blocks)
        index.check_size("bits", 64 * self._blocks)
        index.check_size("local-ranks", 2 * self._blocks)
        index.check_size("ranks", 8 * self._superblocks)
        for bit in (1, 0):
            index.check_size(f"select{bit}-spans", spider_spans.size(index.n))
            most = 16
            for name, width in self._sample_sections(bit):
                parameter = index.sections[name].parameter
                # A shift to the right, as 2 ** parameter may not fit in memory.
                samples = -(-index.count(bit) >> parameter)
                index.check_size(name, width * (samples + 1), least=int(width == 4), most=most)
                most = parameter

    # Reading sections

    def _sample_sections(self, bit: int) -> list[tuple[str, int]]:
        """The name and entry size of each section that samples `bit`, high first."""
        kinds = ((f"select{bit}-high", 8), (f"select{bit}-low", 2), (f"select{bit}-direct", 4))
        return [(name, width) for name, width in kinds if name in self._index.sections]

    def _entry(self, name: str, width: int, j: int) -> int:
        return field(self._index.body(name), 8 * width, j)

    def _sigma(self, name: str) -> int:
        return 1 << self._index.sections[name].parameter

    def _block_length(self, b: int) -> int:
        return min(self._B, self._index.n - b * self._B)

    def _block(self, b: int) -> int:
        """The bits of block b, the first lowest, and any that the index holds past n."""
        if "sidecar" in self._index.sections:
            return self._index.outside_bits(b * self._B, self._block_length(b))
        return (
            self._entry("bits", 64, b) if self._index.plain else self._entry("blocks", 64, b) >> 16
        )

    def _local_rank(self, b: int) -> int:
        if self._index.plain:
            return self._entry("local-ranks", 2, b)
        return self._entry("blocks", 64, b) & 0xFFFF

    def _before(self, bit: int, b: int) -> int:
        """R(b) for ones, and b · B − R(b) for zeros."""
        ones = self._entry("ranks", 8, b // 128) + self._local_rank(b)
        return ones if bit else b * self._B - ones

    def _positions(self, bit: int, b: int) -> list[int]:
        """The positions in block b, and below n, that hold `bit`."""
        block = self._block(b) if bit else ~self._block(b)
        return [b * self._B + i for i in ones_of(block & ((1 << self._block_length(b)) - 1))]

    # Queries

    def get(self, i: int) -> int:
        """Bit i."""
        return (self._block(i // self._B) >> i % self._B) & 1

    def rank1(self, i: int) -> int:
        """The number of ones before position i."""
        b, within = divmod(i, self._B)
        return self._before(1, b) + bin(self._block(b) & ((1 << within) - 1)).count("1")

    def predict(self, bit: int, k: int) -> tuple[int, int, int]:
        """Steps 1 and 2 of select: h, h′ and p. `bit` must be sampled, and k below its count."""
        parts = ("high", "low", "spans", "direct")
        high, low, spans, direct = (f"select{bit}-{part}" for part in parts)
        sigma = self._sigma(high)
        h, h_next = (self._entry(high, 8, k // sigma + j) for j in (0, 1))
        g = h + (h_next - h) * (k % sigma) // sigma
        if spans in self._index.sections:
            p = spider_spans.predict(self._index.body(spans), h, h_next, sigma, k % sigma)
            return h, h_next, g if p is None else p
        if direct in self._index.sections:
            sigma = self._sigma(direct)
            a, a_next = (self._entry(direct, 4, k // sigma + j) << self._dropped for j in (0, 1))
            b, within = divmod(a + (a_next - a) * (k % sigma) // sigma, 512)
            return h, h_next, b * self._B + max(0, within - (512 - self._B))
        if low not in self._index.sections:
            return h, h_next, g
        sigma = self._sigma(low)
        a, a_next = (self._entry(low, 2, k // sigma + j) for j in (0, 1))
        s = max(0, g + self._S // 2 - a) // self._S
        d = (a_next - a) % self._S
        return h, h_next, s * self._S + a + d * (k % sigma) // sigma

    def select(self, bit: int, k: int) -> int | None:
        """The position of the `bit` that has k others before it."""
        h, h_next = 0, self._index.n - 1
        if self._sample_sections(bit):
            h, h_next, p = self.predict(bit, k)
            found = self._try_block(bit, k, p // self._B)
            if found is not None:
                return found

        def before_superblock(s: int) -> int:
            ones = self._entry("ranks", 8, s)
            return ones if bit else s * self._S - ones

        # Wrong samples may point past the end.
        first, last = (min(x // self._S, self._superblocks - 1) for x in (h, h_next))
        first = 128 * last_at_most(before_superblock, k, first, last)
        last = min(first + 128, self._blocks) - 1
        b = last_at_most(lambda b: self._before(bit, b), k, first, last)
        return self._try_block(bit, k, b)

    def _try_block(self, bit: int, k: int, b: int) -> int | None:
        if not 0 <= b < self._blocks:
            return None
        positions, within = self._positions(bit, b), k - self._before(bit, b)
        return positions[within] if 0 <= within < len(positions) else None

    # Verifying

    def verify(self) -> None:
        """Raise FormatError unless n1, the bits past n, the ranks and samples are all right."""
        holder = "bits" if self._index.plain else "blocks"
        local_holder = "local-ranks" if self._index.plain else "blocks"
        ones = before_superblock = 0
        for b in range(self._blocks):
            block = self._block(b)
            require(block >> self._block_length(b) == 0, holder, "a bit past n is set")
            if b % 128 == 0:
                before_superblock = ones
                require(self._entry("ranks", 8, b // 128) == ones, "ranks", "wrong rank")
            right = self._local_rank(b) == ones - before_superblock
            require(right, local_holder, "wrong local rank")
            ones += bin(block).count("1")
        require(ones == self._index.n1, "header", "n1 is not the number of ones")
        for bit in (1, 0):
            self._verify_samples(bit)

    def _verify_samples(self, bit: int) -> None:
        if not self._sample_sections(bit):
            return
        positions = [i for b in range(self._blocks) for i in self._positions(bit, b)]
        for name, width in self._sample_sections(bit):
            samples = positions[:: self._sigma(name)] + (positions[-1:] or [0])
            for j, position in enumerate(samples):
                stored = 512 * (position // self._B) + 512 - self._B + position % self._B
                expected = {8: position, 4: stored >> self._dropped, 2: position % self._S}[width]
                require(self._entry(name, width, j) == expected, name, f"wrong sample {j}")
        name = f"select{bit}-spans"
        if name in self._index.sections:
            spans = spider_spans.encode(positions, self._sigma(f"select{bit}-high"), self._index.n)
            require(self._index.body(name) == spans, name, "not the bytes that the bits give")
