"""A reader of the spider-index file format that follows spec/FORMAT.md step by step."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

MAGIC = b"\x89SPD\r\n\x1a\n"
HEADER = struct.Struct("<8sHHHHQQQ20sI")
ENTRY = struct.Struct("<HHIQQQ")
KINDS = {
    1: "blocks",
    2: "bits",
    3: "sidecar",
    4: "local-ranks",
    5: "ranks",
    6: "select1-high",
    7: "select1-low",
    8: "select0-high",
    9: "select0-low",
    10: "name",
    11: "attachment",
}


class FormatError(ValueError):
    """A broken rule. `blames` takes the values that spec/README.md lists."""

    def __init__(self, blames: str, reason: str) -> None:
        super().__init__(f"{blames}: {reason}")
        self.blames = blames


class Section(NamedTuple):
    """An entry of the section table, less its kind."""

    flags: int
    checksum: int
    offset: int
    length: int
    parameter: int


def open_one(data: bytes, outside: bytes | None = None) -> Index:
    """Open the only index in `data`. A sidecar finds its bits in `outside`."""
    index = Index(memoryview(data), outside)
    _require(len(index.data) == len(data), "trailing-bytes", "bytes follow the index")
    return index


def open_all(data: bytes, outside: bytes | None = None) -> list[Index]:
    """Open every index in `data`. All sidecars find their bits in `outside`."""
    rest = memoryview(data)
    indexes: list[Index] = []
    while rest or not indexes:
        indexes.append(Index(rest, outside))
        rest = rest[len(indexes[-1].data) :]
    return indexes


class Index:
    """The index at the start of `data`. A query that has no answer gives None."""

    # Opening

    def __init__(self, data: memoryview, outside: bytes | None = None) -> None:
        _require(data[:8] == MAGIC[: len(data)], "not-an-index", "wrong magic number")
        _require(len(data) >= HEADER.size, "truncated", "the bytes end in the header")
        _, major, _, layout, count, n, n1, total, reserved, checksum = HEADER.unpack_from(data)
        _require(major == 1, "unsupported", f"major version {major}")
        _require(count <= 64, "header", "over 64 sections")
        self._table_end: int = HEADER.size + ENTRY.size * count
        _require(len(data) >= self._table_end, "truncated", "the bytes end in the table")
        table = data[HEADER.size : self._table_end]
        _require(zlib.crc32(table, zlib.crc32(data[:60])) == checksum, "header", "wrong checksum")
        _require(layout in (0, 1), "unsupported", f"layout {layout}")
        _require(n <= 2**48, "header", "n is over 2^48")
        _require(n1 <= n, "header", "n1 is over n")
        _require(total % 64 == 0, "header", "unaligned total length")
        _require(not any(reserved), "header", "reserved bytes are not zero")
        _require(len(data) >= total, "truncated", "the bytes end before the total length")

        self.data = data[:total]
        self.n: int = n
        self.n1: int = n1
        self.plain: bool = layout == 1
        self._B = 512 if self.plain else 496
        self._S = 128 * self._B
        self._blocks = _ceil(n, self._B)
        self._superblocks = _ceil(n, self._S)
        self.sections: dict[str, Section] = {}
        self._read_table(table)
        self._check_presence()
        self._check_sizes()
        self.name = self._read_name() if "name" in self.sections else None
        self._outside = outside or b""
        if "sidecar" in self.sections:
            end = self.sections["sidecar"].parameter + n
            _require(end < 2**64, "sidecar", "f + n is not below 2^64")
            blames = "missing-bits" if outside is None else "wrong-bits"
            _require(8 * len(self._outside) >= end, blames, "too few outside bytes")

    def _read_table(self, table: memoryview) -> None:
        end = self._table_end
        for kind, *fields in ENTRY.iter_unpack(table):
            name, entry = KINDS.get(kind, f"unknown-{kind}"), Section(*fields)
            _require(kind in KINDS or not entry.flags & 1, "unsupported", f"{name} is required")
            _require(entry.flags <= 1, name, "reserved flags are not zero")
            _require(name not in self.sections, name, "repeated kind")
            _require(entry.offset % 64 == 0, name, "unaligned offset")
            _require(entry.offset >= end, name, "starts too early")
            end = entry.offset + entry.length
            _require(end <= len(self.data), name, "ends past the total length")
            self.sections[name] = entry

    def _read_name(self) -> str:
        raw = bytes(self._body("name"))
        _require(1 <= len(raw) <= 1024, "name", "wrong length")
        _require(zlib.crc32(raw) == self.sections["name"].checksum, "name", "wrong checksum")
        text = raw.decode(errors="replace")
        is_text = text.encode() == raw and not any(c < " " or "\x7f" <= c <= "\x9f" for c in text)
        _require(is_text, "name", "not printable text")
        return text

    def _check_presence(self) -> None:
        has = self.sections
        wanted = {
            "blocks": not self.plain,
            "bits": self.plain and "sidecar" not in has,
            "sidecar": self.plain and "sidecar" in has,
            "local-ranks": self.plain,
            "ranks": True,
            "select1-high": True,
            "select0-low": "select1-low" in has and "select0-high" in has,
        }
        for name, present in wanted.items():
            _require((name in has) == present, name, "missing" if present else "not allowed")

    def _check_sizes(self) -> None:
        def check(name: str, length: int, most: int) -> None:
            _require(self.sections[name].parameter <= most, name, "wrong parameter")
            _require(self.sections[name].length == length, name, "wrong length")

        for name, length, most in (
            ("blocks", 64 * self._blocks, 0),
            ("bits", 64 * self._blocks, 0),
            ("sidecar", 0, 2**64 - 1),
            ("local-ranks", 2 * self._blocks, 0),
            ("ranks", 8 * self._superblocks, 0),
        ):
            if name in self.sections:
                check(name, length, most)
        for name in self.sections.keys() & {"name", "attachment"}:
            check(name, self.sections[name].length, 0)
        for bit in (1, 0):
            most = 16
            for name, width in self._sample_sections(bit):
                parameter = self.sections[name].parameter
                # A shift to the right, as 2 ** parameter may not fit in memory.
                samples = -(-self._count(bit) >> parameter)
                check(name, width * (samples + 1), most)
                most = parameter

    # Reading sections

    def _count(self, bit: int) -> int:
        return self.n1 if bit else self.n - self.n1

    def _sample_sections(self, bit: int) -> list[tuple[str, int]]:
        """The name and entry size of each section that samples `bit`, high first."""
        both = ((f"select{bit}-high", 8), (f"select{bit}-low", 2))
        return [(name, width) for name, width in both if name in self.sections]

    def _body(self, name: str) -> memoryview:
        section = self.sections[name]
        return self.data[section.offset : section.offset + section.length]

    def _entry(self, name: str, width: int, j: int) -> int:
        return int.from_bytes(self._body(name)[width * j : width * (j + 1)], "little")

    def _outside_bits(self, start: int, length: int) -> int:
        first = self.sections["sidecar"].parameter + start
        raw = self._outside[first // 8 : _ceil(first + length, 8)]
        return (int.from_bytes(raw, "little") >> first % 8) & ((1 << length) - 1)

    def _block_length(self, b: int) -> int:
        return min(self._B, self.n - b * self._B)

    def _block(self, b: int) -> int:
        """The bits of block b, the first lowest, and any that the index holds past n."""
        if "sidecar" in self.sections:
            return self._outside_bits(b * self._B, self._block_length(b))
        return self._entry("bits", 64, b) if self.plain else self._entry("blocks", 64, b) >> 16

    def _local_rank(self, b: int) -> int:
        if self.plain:
            return self._entry("local-ranks", 2, b)
        return self._entry("blocks", 64, b) & 0xFFFF

    def _before(self, bit: int, b: int) -> int:
        """R(b) for ones, and b · B − R(b) for zeros."""
        ones = self._entry("ranks", 8, b // 128) + self._local_rank(b)
        return ones if bit else b * self._B - ones

    def _positions(self, bit: int, b: int) -> list[int]:
        """The positions in block b, and below n, that hold `bit`."""
        block, start = self._block(b), b * self._B
        return [start + i for i in range(self._block_length(b)) if (block >> i) & 1 == bit]

    # Queries

    def get(self, i: int) -> int | None:
        """Bit i."""
        _require_unsigned(i)
        return (self._block(i // self._B) >> i % self._B) & 1 if i < self.n else None

    def rank1(self, i: int) -> int:
        """The number of ones before position i."""
        _require_unsigned(i)
        if i >= self.n:
            return self.n1
        b, within = divmod(i, self._B)
        return self._before(1, b) + bin(self._block(b) & ((1 << within) - 1)).count("1")

    def rank0(self, i: int) -> int:
        """The number of zeros before position i."""
        return min(i, self.n) - self.rank1(i)

    def select1(self, k: int) -> int | None:
        """The position of the one that has k ones before it."""
        return self._select(1, k)

    def select0(self, k: int) -> int | None:
        """The position of the zero that has k zeros before it."""
        return self._select(0, k)

    def predict(self, bit: int, k: int) -> tuple[int, int, int]:
        """Steps 1 and 2 of select: h, h′ and p. `bit` must be sampled, and k below its count."""
        high, low = f"select{bit}-high", f"select{bit}-low"
        sigma = 1 << self.sections[high].parameter
        h, h_next = (self._entry(high, 8, k // sigma + j) for j in (0, 1))
        g = h + (h_next - h) * (k % sigma) // sigma
        if low not in self.sections:
            return h, h_next, g
        sigma = 1 << self.sections[low].parameter
        a, a_next = (self._entry(low, 2, k // sigma + j) for j in (0, 1))
        s = max(0, g + self._S // 2 - a) // self._S
        d = (a_next - a) % self._S
        return h, h_next, s * self._S + a + d * (k % sigma) // sigma

    def _select(self, bit: int, k: int) -> int | None:
        _require_unsigned(k)
        if k >= self._count(bit):
            return None
        h, h_next = 0, self.n - 1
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
        first = 128 * _last_at_most(before_superblock, k, first, last)
        last = min(first + 128, self._blocks) - 1
        b = _last_at_most(lambda b: self._before(bit, b), k, first, last)
        return self._try_block(bit, k, b)

    def _try_block(self, bit: int, k: int, b: int) -> int | None:
        if b >= self._blocks:
            return None
        positions, within = self._positions(bit, b), k - self._before(bit, b)
        return positions[within] if 0 <= within < len(positions) else None

    # Verifying

    def verify(self) -> None:
        """Raise FormatError unless the checksums, padding, ranks and samples are all right."""
        self._verify_bytes()
        holder = "bits" if self.plain else "blocks"
        local_holder = "local-ranks" if self.plain else "blocks"
        ones = before_superblock = 0
        for b in range(self._blocks):
            block = self._block(b)
            _require(block >> self._block_length(b) == 0, holder, "a bit past n is set")
            if b % 128 == 0:
                before_superblock = ones
                _require(self._entry("ranks", 8, b // 128) == ones, "ranks", "wrong rank")
            right = self._local_rank(b) == ones - before_superblock
            _require(right, local_holder, "wrong local rank")
            ones += bin(block).count("1")
        _require(ones == self.n1, "header", "n1 is not the number of ones")
        for bit in (1, 0):
            self._verify_samples(bit)

    def _verify_bytes(self) -> None:
        end = self._table_end
        for name, section in self.sections.items():
            _require(not any(self.data[end : section.offset]), "padding", "not zero")
            end = section.offset + section.length
            if name == "sidecar":
                bits = self._outside_bits(0, self.n).to_bytes(_ceil(self.n, 8), "little")
                _require(zlib.crc32(bits) == section.checksum, "wrong-bits", "wrong checksum")
            else:
                _require(zlib.crc32(self._body(name)) == section.checksum, name, "wrong checksum")
        _require(not any(self.data[end:]), "padding", "not zero")

    def _verify_samples(self, bit: int) -> None:
        positions = [i for b in range(self._blocks) for i in self._positions(bit, b)]
        for name, width in self._sample_sections(bit):
            samples = positions[:: 1 << self.sections[name].parameter] + (positions[-1:] or [0])
            for j, position in enumerate(samples):
                expected = position if width == 8 else position % self._S
                _require(self._entry(name, width, j) == expected, name, f"wrong sample {j}")


def _require(holds: bool, blames: str, reason: str) -> None:
    if not holds:
        raise FormatError(blames, reason)


def _require_unsigned(argument: int) -> None:
    if argument < 0:
        raise ValueError(f"the argument is {argument}, and must not be negative")


def _ceil(x: int, y: int) -> int:
    return -(-x // y)


def _last_at_most(value: Callable[[int], int], k: int, first: int, last: int) -> int:
    """The last x from `first` to `last` with value(x) <= k, or else `first`."""
    while first < last:
        middle = (first + last + 1) // 2
        if value(middle) <= k:
            first = middle
        else:
            last = middle - 1
    return first
