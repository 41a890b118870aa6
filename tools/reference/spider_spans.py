"""Span samples: the second select level for bits whose density changes."""

from __future__ import annotations

from spider_basics import ceil, field, pack

WIDE = 2**23


def size(n: int) -> int:
    """The length of the section."""
    return 2 * (ceil(n, 4096) + 4)


def encode(positions: list[int], sigma: int, n: int) -> bytes:
    """The section for the ones, or the zeros, at `positions`."""
    data = bytearray(size(n))
    for first in range(0, len(positions), sigma):
        span = positions[first : first + sigma + 1]
        h, h_next = span[0], span[-1]
        o = [position - h for position in span + [h_next] * (sigma + 1 - len(span))]
        length, c = h_next - h, h_next // 4096 - h // 4096
        if length >= WIDE:
            w, t = _wide(length, c, sigma)
            entries = pack(o[:sigma:t], w, 2 * c)
        elif c >= 2:
            m = min(sigma, c - 1)
            scaled = (65536 * o[ceil(i * sigma, m)] // (length + 1) for i in range(m + 1))
            entries = pack(scaled, 16, 2 * c)
        else:
            continue
        data[2 * (h // 4096) : 2 * (h_next // 4096)] = entries
    return bytes(data)


def predict(data: memoryview, h: int, h_next: int, sigma: int, x: int) -> int | None:
    """p for the bit that has x others before it in its span, or None if there are no entries."""
    length, c = h_next - h, h_next // 4096 - h // 4096
    slots = data[2 * (h // 4096) : 2 * (h_next // 4096)]
    if length >= WIDE:
        w, t = _wide(length, c, sigma)
        i = x // t
        left, right = i * t, (i + 1) * t
        a, a_next = field(slots, w, i), field(slots, w, i + 1) if right < sigma else length
    elif c >= 2:
        m = min(sigma, c - 1)
        i = x * m // sigma
        left, right = (ceil(j * sigma, m) for j in (i, i + 1))
        a, a_next = (field(slots, 16, j) * (length + 1) // 65536 for j in (i, i + 1))
    else:
        return None
    return h + a + (a_next - a) * (x - left) // (right - left)


def _wide(length: int, c: int, sigma: int) -> tuple[int, int]:
    """w and t."""
    w, t = length.bit_length(), 1
    while sigma // t * w > 16 * c:
        t *= 2
    return w, t
