"""A reader of text indexes that follows spec/TEXT.md."""

from __future__ import annotations

from typing import NamedTuple

from spider_basics import require
from spider_container import Container
from text_shard import Shard


class Piece(NamedTuple):
    """A piece of a shard: its document, its offset in that, and its positions in the shard's T."""

    shard: Shard
    document: int
    offset: int
    span: range


class TextIndex:
    """The shards in `data`. `names` has the name of each document, and they count from 0."""

    def __init__(self, data: bytes) -> None:
        self.shards = _open_shards(memoryview(data))
        self.names: list[bytes] = []
        self._documents: list[list[Piece]] = []
        self._pieces: dict[tuple[Shard, int], Piece] = {}
        for shard in self.shards:
            for i in range(shard.k):
                if i == 0 and shard.continues:
                    offset = self.length(len(self.names) - 1)
                else:
                    offset = 0
                    self.names.append(shard.piece_name(i))
                    self._documents.append([])
                self._pieces[shard, i] = Piece(shard, len(self.names) - 1, offset, shard.span(i))
                self._documents[-1].append(self._pieces[shard, i])

    def length(self, document: int) -> int:
        """How many bytes a document has."""
        last = self._documents[document][-1]
        return last.offset + len(last.span)

    def extract(self, document: int, start: int = 0, end: int | None = None) -> bytes:
        """The bytes that a document has from `start` up to `end`, or up to its own end."""
        end = self.length(document) if end is None else end
        return b"".join(
            shard.extract(span[max(0, start - offset) : max(0, end - offset)])
            for shard, _, offset, span in self._documents[document]
        )

    def count(self, pattern: bytes) -> int:
        """The number of matches."""
        if not pattern:
            return 0
        pattern = self._fold(pattern)
        return sum(len(shard.rows(pattern)) for shard in self.shards) + len(self._across(pattern))

    def locate(self, pattern: bytes) -> list[tuple[int, int]]:
        """The document and the offset of each match, in order."""
        if not pattern:
            return []
        pattern = self._fold(pattern)
        matches = self._across(pattern)
        for shard in self.shards:
            for i, offset in map(shard.place, shard.rows(pattern)):
                piece = self._pieces[shard, i]
                matches.append((piece.document, piece.offset + offset))
        return sorted(matches)

    def _fold(self, pattern: bytes) -> bytes:
        return pattern.upper() if self.shards[0].is_dna else pattern

    def _across(self, pattern: bytes) -> list[tuple[int, int]]:
        """The matches that run into a later shard. Each is found at the first cut in it."""
        matches = []
        for document, pieces in enumerate(self._documents):
            for left, right in zip(pieces, pieces[1:]):
                before = left.shard.last_bytes[: len(left.span)]
                after = right.shard.first_bytes[: len(right.span)]
                for i in range(1, min(len(pattern) - 1, len(left.span)) + 1):
                    start = right.offset - i
                    if (
                        before.endswith(pattern[:i][-32:])
                        and after.startswith(pattern[i:][: len(after)])
                        and self.extract(document, start, start + len(pattern)) == pattern
                    ):
                        matches.append((document, start))
        return matches

    def verify(self) -> None:
        """Raise FormatError unless every byte of every shard is right."""
        for shard in self.shards:
            shard.verify()


def _open_shards(rest: memoryview) -> list[Shard]:
    members = [Container(rest)]
    while rest := rest[len(members[-1].data) :]:
        members.append(Container(rest))
    shards = [Shard(member.data) for member in members if member.layout == "text"]
    require(bool(shards), "wrong-type", "the file has no shard")
    number = 0
    for shard in shards:
        require(shard.number == number, "text-head", f"shard {number} is missing")
        require(number > 0 or not shard.continues, "text-head", "a first shard continues")
        require(shard.is_dna == shards[0].is_dna, "invalid", "only some shards are DNA")
        number = 0 if shard.is_last else number + 1
    require(shards[-1].is_last, "text-head", "the last shard is missing")
    return shards
