"""The header, the section table and the padding: what all layouts have in common."""

from __future__ import annotations

import struct
import zlib
from typing import NamedTuple

from spider_basics import bits_at, ceil, require

MAGIC = b"\x89SPD\r\n\x1a\n"
HEADER = struct.Struct("<8sHHHHQQQ20sI")
ENTRY = struct.Struct("<HHIQQQ")
LAYOUTS = {0: "interleaved", 1: "plain", 3: "sparse", 4: "runs"}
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
    12: "select1-spans",
    13: "select0-spans",
    14: "positions",
    15: "run-starts",
    16: "run-ranks",
    17: "select1-direct",
    18: "select0-direct",
}
TEXT_KINDS = {
    48: "text-head",
    49: "digits",
    50: "digit-ranks",
    51: "codes",
    52: "nodes",
    53: "prefixes",
    54: "marks",
    55: "samples",
    56: "anchors",
    57: "piece-starts",
    58: "name-ends",
    59: "names",
    60: "line-ends",
}
# The layouts that do not hold bits: the name of each, and the kinds that have a meaning in it.
STRUCTURES: dict[int, tuple[str, dict[int, str]]] = {
    5: ("packed-ints", {19: "fields"}),
    6: ("elias-fano", {20: "sorted"}),
    7: (
        "quads",
        {32: "quad-lines", 33: "quad-ranks"} | {34 + s: f"quad-samples-{s}" for s in range(4)},
    ),
    8: ("wavelet", {38: "alphabet"}),
    9: ("text", TEXT_KINDS),
}


class Section(NamedTuple):
    """An entry of the section table, less its kind."""

    flags: int
    checksum: int
    offset: int
    length: int
    parameter: int


class Container:
    """The sections of the index at the start of `data`. Each layout checks the sizes of its own."""

    def __init__(self, data: memoryview, outside: bytes | None = None) -> None:
        require(data[:8] == MAGIC[: len(data)], "not-an-index", "wrong magic number")
        require(len(data) >= HEADER.size, "truncated", "the bytes end in the header")
        _, major, _, layout, count, n, n1, total, reserved, checksum = HEADER.unpack_from(data)
        require(major == 1, "unsupported", f"major version {major}")
        require(count <= 64, "header", "over 64 sections")
        self._table_end: int = HEADER.size + ENTRY.size * count
        require(len(data) >= self._table_end, "truncated", "the bytes end in the table")
        table = data[HEADER.size : self._table_end]
        require(zlib.crc32(table, zlib.crc32(data[:60])) == checksum, "header", "wrong checksum")
        require(layout in LAYOUTS or layout in STRUCTURES, "unsupported", f"layout {layout}")
        require(n <= 2**48, "header", "n is over 2^48")
        require(n1 <= (n if layout in LAYOUTS else 0), "header", "n1 is over its limit")
        require(total % 64 == 0, "header", "unaligned total length")
        require(not any(reserved), "header", "reserved bytes are not zero")
        require(len(data) >= total, "truncated", "the bytes end before the total length")

        self.data = data[:total]
        self.n: int = n
        self.n1: int = n1
        self.layout, own_kinds = STRUCTURES.get(layout) or (LAYOUTS[layout], {})
        self.plain = self.layout == "plain"
        self.sections: dict[str, Section] = {}
        self._read_table(table, {**KINDS, **own_kinds})
        self._check_presence()
        self.check_size("sidecar", 0, most=2**64 - 1)
        for name in self.sections.keys() & {"name", "attachment"}:
            self.check_size(name, self.sections[name].length)
        self.name = self._read_name() if "name" in self.sections else None
        self._outside = outside or b""
        if "sidecar" in self.sections:
            end = self.sections["sidecar"].parameter + n
            require(end < 2**64, "sidecar", "f + n is not below 2^64")
            blames = "missing-bits" if outside is None else "wrong-bits"
            require(8 * len(self._outside) >= end, blames, "too few outside bytes")

    def _read_table(self, table: memoryview, kinds: dict[int, str]) -> None:
        end = self._table_end
        for kind, *fields in ENTRY.iter_unpack(table):
            name, entry = kinds.get(kind, f"unknown-{kind}"), Section(*fields)
            require(kind in kinds or not entry.flags & 1, "unsupported", f"{name} is required")
            require(entry.flags <= 1, name, "reserved flags are not zero")
            require(name not in self.sections, name, "repeated kind")
            require(entry.offset % 64 == 0, name, "unaligned offset")
            require(entry.offset >= end, name, "starts too early")
            end = entry.offset + entry.length
            require(end <= len(self.data), name, "ends past the total length")
            self.sections[name] = entry

    def _read_name(self) -> str:
        raw = bytes(self.body("name"))
        require(1 <= len(raw) <= 1024, "name", "wrong length")
        require(zlib.crc32(raw) == self.sections["name"].checksum, "name", "wrong checksum")
        text = raw.decode(errors="replace")
        is_text = text.encode() == raw and not any(c < " " or "\x7f" <= c <= "\x9f" for c in text)
        require(is_text, "name", "not printable text")
        return text

    def _check_presence(self) -> None:
        has = self.sections
        dense = self.layout in ("interleaved", "plain")
        needed = {
            "blocks": self.layout == "interleaved",
            "bits": self.plain and "sidecar" not in has,
            "local-ranks": self.plain,
            "ranks": dense,
            "select1-high": dense,
            "select0-low": "select1-low" in has and "select0-high" in has,
            "positions": self.layout == "sparse",
            "run-starts": self.layout == "runs",
            "run-ranks": self.layout == "runs",
        }
        optional = {
            "sidecar": self.plain,
            "select1-low": dense,
            "select0-high": dense,
            "select1-spans": dense and "select1-low" not in has,
            "select0-spans": "select0-high" in has and "select1-spans" in has,
            "select1-direct": dense and "select1-low" not in has and "select1-spans" not in has,
            "select0-direct": "select0-high" in has and "select1-direct" in has,
        }
        for name, allowed in {**optional, **needed}.items():
            require(allowed or name not in has, name, "not allowed")
        for name, present in needed.items():
            require(name in has or not present, name, "missing")

    def check_size(self, name: str, length: int, least: int = 0, most: int = 0) -> None:
        """Refuse a section of another length, or whose parameter is not from `least` to `most`."""
        if name in self.sections:
            require(least <= self.sections[name].parameter <= most, name, "wrong parameter")
            require(self.sections[name].length == length, name, "wrong length")

    def parameter(self, name: str) -> int:
        """The parameter of a section that must be there."""
        require(name in self.sections, name, "missing")
        return self.sections[name].parameter

    def count(self, bit: int) -> int:
        """n1 for ones, and n0 for zeros."""
        return self.n1 if bit else self.n - self.n1

    def body(self, name: str) -> memoryview:
        """The bytes of a section."""
        section = self.sections[name]
        return self.data[section.offset : section.offset + section.length]

    def outside_bits(self, start: int, length: int) -> int:
        """`length` bits of a sidecar's vector from position `start` on, the first lowest."""
        return bits_at(self._outside, self.sections["sidecar"].parameter + start, length)

    def verify(self) -> None:
        """Raise FormatError unless the checksums and the padding are right."""
        end = self._table_end
        for name, section in self.sections.items():
            require(not any(self.data[end : section.offset]), "padding", "not zero")
            end = section.offset + section.length
            if name == "sidecar":
                bits = self.outside_bits(0, self.n).to_bytes(ceil(self.n, 8), "little")
                require(zlib.crc32(bits) == section.checksum, "wrong-bits", "wrong checksum")
            else:
                require(zlib.crc32(self.body(name)) == section.checksum, name, "wrong checksum")
        require(not any(self.data[end:]), "padding", "not zero")
