"""What every part of the reader shares: its error, and the conventions of spec/FORMAT.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable


class FormatError(ValueError):
    """A broken rule. `blames` takes the values that spec/README.md lists."""

    def __init__(self, blames: str, reason: str) -> None:
        super().__init__(f"{blames}: {reason}")
        self.blames = blames


def require(holds: bool, blames: str, reason: str) -> None:
    """Raise FormatError unless the rule holds."""
    if not holds:
        raise FormatError(blames, reason)


def ceil(x: int, y: int) -> int:
    """⌈x / y⌉."""
    return -(-x // y)


def bits_at(data: bytes | memoryview, first: int, length: int) -> int:
    """`length` bits from bit `first` on, the first lowest. Those past the end are zero."""
    raw = data[first // 8 : ceil(first + length, 8)]
    return (int.from_bytes(raw, "little") >> first % 8) & ((1 << length) - 1)


def field(data: memoryview, width: int, i: int) -> int:
    """Field i of `width` bits."""
    return bits_at(data, i * width, width)


def pack(fields: Iterable[int], width: int, size: int) -> bytes:
    """Fields of `width` bits, filled with zeros to `size` bytes."""
    data = bytearray(size)
    for i, value in enumerate(fields):
        for bit in ones_of(value):
            byte, within = divmod(i * width + bit, 8)
            data[byte] |= 1 << within
    return bytes(data)


def ones_of(word: int) -> list[int]:
    """The positions of the ones in `word`, lowest first."""
    found = []
    while word:
        found.append((word & -word).bit_length() - 1)
        word &= word - 1
    return found


def last_at_most(value: Callable[[int], int], k: int, first: int, last: int) -> int:
    """The last x from `first` to `last` with value(x) <= k, or else `first`."""
    while first < last:
        middle = (first + last + 1) // 2
        if value(middle) <= k:
            first = middle
        else:
            last = middle - 1
    return first
