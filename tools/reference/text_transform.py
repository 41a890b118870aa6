"""The transform of a shard of a text index: its digits, its trees and their codes."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

from quads_reference import Lines
from spider_basics import ceil, field, require
from spider_container import Container

END, SEPARATOR = 0, 1
CHILD = 512  # The target of an edge to node 0.
ABSENT = 2**31  # Added in `codes` for a symbol that does not occur in the block.
LONGEST_CODE = 15


class Transform:
    """B, in the digits and the trees. Damaged sections give wrong rows, but none past n."""

    def __init__(self, shard: Container) -> None:
        self.n, length = shard.n, shard.parameter("digits")
        require(self.n <= length <= LONGEST_CODE * self.n, "digits", "wrong parameter")
        self._digits = Lines(shard, "digits", "digit-ranks", length, parameter=length)
        self._nodes, self._codes = shard.body("nodes"), shard.body("codes")
        self._node_count, self._b = len(self._nodes) // 32, shard.parameter("nodes")
        shard.check_size("nodes", 32 * self._node_count, least=6, most=16)
        self._blocks, self.sigma = ceil(self.n, 1 << self._b), shard.parameter("codes")
        require(self._blocks <= self._node_count <= 2**23, "nodes", "wrong length")
        shard.check_size("codes", 4 * self.sigma * self._blocks, least=2, most=258)

    def _follow(self, node: int, d: int, i: int) -> tuple[int, int]:
        """The target of a node's digit d, and the place or the row that place i leads to."""
        shift, target = divmod(field(self._nodes, 64, 4 * node + d), 2**24)
        signed = shift - 2**40 if shift >= 2**39 else shift
        return target, self._digits.rank(d, max(0, i)) + signed

    def step(self, c: int, r: int) -> int:
        """step(c, r)."""
        node = min(r >> self._b, self._blocks - 1)
        code = field(self._codes, 32, self.sigma * node + c)
        if code >= ABSENT:
            return min(code - ABSENT, self.n)
        while code >= 4 and node >= 0:
            target, r = self._follow(node, code % 4, r)
            node, code = target - CHILD, code // 4
        return max(0, min(r, self.n))

    def back(self, r: int) -> tuple[int, int]:
        """B[r] and step(B[r], r)."""
        node = r >> self._b
        for _ in range(LONGEST_CODE):
            target, r = self._follow(node, self._digits.stored(max(0, r)), r)
            if target < CHILD:
                return target, max(0, min(r, self.n - 1))
            node = target - CHILD
        return END, 0

    def verify(self) -> list[int]:
        """B. Raise FormatError unless the digits, the nodes and the codes are right."""
        self._digits.verify()
        symbols, size = [END] * self.n, 1 << self._b
        blocks = [range(self.n)[j * size : (j + 1) * size] for j in range(self._blocks)]
        leaves: dict[tuple[int, int], tuple[int, int]] = {}  # From block and symbol to code and x.
        child, place = self._blocks, self.n  # The next child, and the start of its stretch.
        for j, block in enumerate(blocks):
            queue = [(j, block.start, list(block), 0, 0)]
            for node, start, rows, path, depth in queue:
                require(node < self._node_count, "nodes", "too few nodes")
                require(depth < LONGEST_CODE, "nodes", "a code is too long")
                stretch = [self._digits.stored(start + i) for i in range(len(rows))]
                for d in range(4):
                    taken = [row for row, digit in zip(rows, stretch) if digit == d]
                    (target, x), code = self._follow(node, d, start), path + d * 4**depth
                    if not taken:
                        require(not field(self._nodes, 64, 4 * node + d), "nodes", "a stray edge")
                    elif target >= CHILD:
                        require((target - CHILD, x) == (child, place), "nodes", "wrong child")
                        queue.append((child, place, taken, code, depth + 1))
                        child, place = child + 1, place + len(taken)
                    else:
                        is_new = target < self.sigma and (j, target) not in leaves
                        require(is_new, "nodes", "wrong symbol")
                        leaves[j, target] = (code + 4 ** (depth + 1), x)
                        for row in taken:
                            symbols[row] = target
        require(child == self._node_count, "nodes", "too many nodes")
        require(place == self._digits.n, "digits", "the stretches do not end at D")

        counts = Counter(symbols)
        steps = [0, *accumulate(counts[c] for c in range(self.sigma - 1))]
        for j, block in enumerate(blocks):
            for c, step in enumerate(steps):
                code, x = leaves.get((j, c), (ABSENT + step, step))
                require(x == step, "nodes", "wrong shift")
                require(field(self._codes, 32, self.sigma * j + c) == code, "codes", "wrong code")
            for row in block:
                steps[symbols[row]] += 1
        return symbols
