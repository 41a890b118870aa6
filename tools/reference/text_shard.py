"""One shard of a text index: an FM-index of some pieces of documents."""

from __future__ import annotations

import struct
import zlib

from spider_basics import ceil, field, ones_of, pack, require
from spider_container import TEXT_KINDS, Container
from spider_sequence import Sequence
from text_transform import END, SEPARATOR, Transform

HEAD = struct.Struct("<QQ32s32s32s32s")


class Shard(Container):
    """The `text` member at the start of `data`."""

    def __init__(self, data: memoryview) -> None:
        super().__init__(data)
        n = self.n
        require(1 <= n < 2**31, "header", "n is out of range")
        for name in TEXT_KINDS.values():
            require(name in self.sections, name, "missing")
        self._transform = Transform(self)
        self._read_head()
        self._q = self.parameter("prefixes")
        require(self._q <= 16, "prefixes", "wrong parameter")
        self.check_size("prefixes", 8 * len(self._common) ** self._q, most=16)

        self._s = self.parameter("marks")
        require(1 <= self._s <= 4096, "marks", "wrong parameter")
        m = ceil(n, self._s)
        self._marks, self._w = (
            Sequence(self, "marks", m, n, parameter=self._s),
            (m - 1).bit_length(),
        )
        self.check_size("samples", 8 * ceil(m * self._w, 64) + 8)
        self.check_size("anchors", 8 * ceil(ceil(m, 2) * self._w, 64) + 8)

        self.k, e = self.parameter("piece-starts"), self.parameter("line-ends")
        require(1 <= self.k <= n, "piece-starts", "wrong parameter")
        require(e < n, "line-ends", "wrong parameter")
        size = len(self.body("names"))
        require(size < 2**32, "names", "wrong length")
        self.check_size("names", size)
        self._starts = Sequence(self, "piece-starts", self.k, n)
        self._name_ends = Sequence(self, "name-ends", self.k, size + 1, last=size, parameter=0)
        self._line_ends = Sequence(self, "line-ends", e, n)

    def _read_head(self) -> None:
        self.check_size("text-head", HEAD.size)
        raw = self.body("text-head")
        require(
            zlib.crc32(raw) == self.sections["text-head"].checksum, "text-head", "wrong checksum"
        )
        number, flags, alphabet, common, first, last = HEAD.unpack(raw)
        require(flags < 8, "unsupported", f"text flags {flags}")
        self.number: int = number
        self.is_last, self.continues, self.is_dna = (bool(flags & bit) for bit in (1, 2, 4))
        self.first_bytes: bytes = first
        self.last_bytes: bytes = last
        self._alphabet, self._common = (
            bytes(ones_of(int.from_bytes(bits, "little"))) for bits in (alphabet, common)
        )
        require(set(self._common) <= set(self._alphabet), "text-head", "a stray common byte")
        has_lower_case = self._alphabet != self._alphabet.upper()
        require(not (self.is_dna and has_lower_case), "text-head", "lower case in DNA")
        require(self._transform.sigma == len(self._alphabet) + 2, "codes", "wrong parameter")

    def span(self, piece: int) -> range:
        """The positions of a piece's bytes in T."""
        after = self._starts.value(piece + 1) if piece + 1 < self.k else self.n
        return range(max(0, self._starts.value(piece)), min(after, self.n) - 1)

    def piece_name(self, piece: int) -> bytes:
        """The name of a piece."""
        start = self._name_ends.value(piece - 1) if piece else 0
        return bytes(self.body("names")[start : self._name_ends.value(piece)])

    def _entry(self, string: bytes) -> int | None:
        """The number of a string's entry in `prefixes`, if it has one."""
        if len(string) != self._q or not all(x in self._common for x in string):
            return None
        base: int = len(self._common)
        return sum(self._common.index(x) * base**i for i, x in enumerate(string))

    def rows(self, pattern: bytes) -> range:
        """The rows that start with `pattern`, by backward search."""
        if not all(x in self._alphabet for x in pattern):
            return range(0)
        low, high, rest = 0, self.n, max(0, len(pattern) - self._q)
        entry = self._entry(pattern[rest:])
        if entry is not None:
            low, high = (
                min(field(self.body("prefixes"), 32, 2 * entry + i), self.n) for i in (0, 1)
            )
            pattern = pattern[:rest]
        for x in reversed(pattern):
            c = self._alphabet.index(x) + 2
            low, high = self._transform.step(c, low), self._transform.step(c, high)
        return range(low, high)

    def place(self, row: int) -> tuple[int, int]:
        """The piece in which a row's position is, and its offset there."""
        for steps in range(self._s):
            mark = self._marks.below(row)
            if mark < self._marks.m and self._marks.value(mark) == row:
                position = field(self.body("samples"), self._w, mark) * self._s + steps
                piece = max(0, self._starts.below(min(position + 1, self.n)) - 1)
                return piece, position - self._starts.value(piece)
            _, row = self._transform.back(row)
        return 0, 0  # Only a damaged shard has no mark so near.

    def extract(self, positions: range) -> bytes:
        """The bytes at some positions of one piece."""
        if not positions:
            return b""
        anchor = ceil(positions.stop, 2 * self._s)
        position, row = 2 * self._s * anchor, 0
        if position < self.n:
            mark = min(field(self.body("anchors"), self._w, anchor), self._marks.m - 1)
            row = max(0, min(self._marks.value(mark), self.n - 1))
        symbols = []
        for _ in range(min(position, self.n - 1) - positions.start):
            c, row = self._transform.back(row)
            symbols.append(c)
        return self._bytes(symbols[::-1][: len(positions)])

    def _bytes(self, symbols: list[int]) -> bytes:
        """The bytes of those symbols that stand for one."""
        return bytes(self._alphabet[c - 2] for c in symbols if 2 <= c < self._transform.sigma)

    def _walk(self) -> tuple[list[int], list[int]]:
        """T, and the row of each position. Raise FormatError unless B is a transform."""
        symbols = self._transform.verify()
        require(symbols.count(END) == 1, "digits", "the end does not occur once")
        steps = {r: step for step, r in enumerate(sorted(range(self.n), key=symbols.__getitem__))}
        rows = [0]
        while symbols[rows[-1]] != END:
            rows.append(steps[rows[-1]])
        require(len(rows) == self.n, "digits", "not a transform")
        rows.reverse()
        return [*(symbols[row] for row in rows[1:]), END], rows

    def verify(self) -> None:
        """Raise FormatError unless every byte is the one that some pieces give."""
        super().verify()
        text, rows = self._walk()
        ends = [at for at, c in enumerate(text) if c in (END, SEPARATOR)]
        starts = [0, *(end + 1 for end in ends[:-1])]
        pieces = [self._bytes(text[start:end]) for start, end in zip(starts, ends)]
        require(self._starts.verify() == starts, "piece-starts", "wrong start")
        require(self.first_bytes == pieces[0][:32].ljust(32, b"\0"), "text-head", "wrong first")
        require(self.last_bytes == pieces[-1][-32:].ljust(32, b"\0"), "text-head", "wrong last")
        name_ends = self._name_ends.verify()
        require(not (self.continues and name_ends[0]), "name-ends", "a continued piece has a name")
        line_ends = [at for at, x in enumerate(b"\0".join(pieces)) if x == 10]
        require(self._line_ends.verify() == line_ends, "line-ends", "wrong line end")

        marked = rows[:: self._s]
        samples = sorted(range(len(marked)), key=marked.__getitem__)
        require(self._marks.verify() == sorted(marked), "marks", "wrong mark")
        self._verify_fields("samples", samples, self._w)
        self._verify_fields("anchors", [self._marks.below(row) for row in marked[::2]], self._w)

        table = [0] * (len(self.body("prefixes")) // 4)
        for at in sorted(range(self.n), key=rows.__getitem__):
            entry = self._entry(self._bytes(text[at : at + self._q]))
            if entry is not None:
                if not table[2 * entry + 1]:
                    table[2 * entry] = rows[at]
                table[2 * entry + 1] = rows[at] + 1
        self._verify_fields("prefixes", table, 32)

    def _verify_fields(self, name: str, fields: list[int], width: int) -> None:
        body = self.body(name)
        require(body == pack(fields, width, len(body)), name, "not the bytes that the text gives")
