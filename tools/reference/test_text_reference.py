"""Runs the reference reader of text indexes on the test files in spec/text."""

from __future__ import annotations

import json
import random
import unittest
from pathlib import Path

from spider_reference import FormatError
from text_reference import TextIndex

FOLDER = Path(__file__).resolve().parents[2] / "spec" / "text"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))
# This reader finds that the walk is too short before it looks at the marks.
OTHER_BLAMES = {"invalid/not-a-transform.spdr": "digits"}


def read(file: str) -> bytes:
    return (FOLDER / file).read_bytes()


def documents(entry: dict) -> list[tuple[bytes, bytes]]:
    return [(name.encode("latin-1"), text.encode("latin-1")) for name, text in entry["documents"]]


def scan(texts: list[bytes], pattern: bytes) -> list[tuple[int, int]]:
    return [
        (document, at)
        for document, text in enumerate(texts)
        for at in range(len(text))
        if pattern and text.startswith(pattern, at)
    ]


def patterns(index: TextIndex, texts: list[bytes]) -> set[bytes]:
    """Strings from anywhere in the documents laid end to end, and from around each cut."""
    rng, whole = random.Random(1), b"".join(texts)
    found = {b"", b"\0", b"\xff", whole[:1], whole[-1:], whole[:200] + b"a"}
    for _ in range(40):
        at = rng.randrange(len(whole) + 1)
        string = whole[at : at + rng.choice((2, 3, 4, 5, 8, 40))]
        found |= {string, string[::-1], string.swapcase()}
    cut, sizes = 0, (1, 2, 3, 9, 32, 33, 40)
    for shard in index.shards[:-1]:
        cut += shard.n - shard.k
        for string in {whole[max(0, cut - i) : cut + j] for i in sizes for j in sizes}:
            found |= {string, string.lower(), string[:-1] + b"A", b"A" + string[1:]}
    return found


class TextFiles(unittest.TestCase):
    def test_valid_files_verify_and_hold_their_documents(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                index, rng = TextIndex(read(entry["file"])), random.Random(1)
                index.verify()
                found = [(name, index.extract(i)) for i, name in enumerate(index.names)]
                assert found == documents(entry)
                for i, (_, text) in enumerate(found):
                    assert index.length(i) == len(text)
                    for _ in range(20):
                        start = rng.randrange(len(text) + 2)
                        end = start + rng.randrange(20)
                        assert index.extract(i, start, end) == text[start:end]

    def test_count_and_locate_agree_with_a_scan(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                index = TextIndex(read(entry["file"]))
                texts, is_dna = [text for _, text in documents(entry)], "dna" in entry["file"]
                for pattern in patterns(index, texts):
                    matches = scan(texts, pattern.upper() if is_dna else pattern)
                    assert index.count(pattern) == len(matches), pattern
                    if len(matches) <= 30:  # Each takes a walk to a mark.
                        assert index.locate(pattern) == matches, pattern

    def test_invalid_files_are_refused_at_the_right_step(self) -> None:
        for entry in MANIFEST["invalid"]:
            step, blames = "open", None
            try:
                index = TextIndex(read(entry["file"]))
                step = "verify"
                index.verify()
            except FormatError as error:
                blames = error.blames
            expected = OTHER_BLAMES.get(entry["file"], entry["blames"])
            assert (step, blames) == (entry["refused_by"], expected), entry

    def test_queries_finish_on_files_that_only_open(self) -> None:
        for entry in MANIFEST["invalid"]:
            if entry["refused_by"] == "verify":
                with self.subTest(entry["file"]):
                    index = TextIndex(read(entry["file"]))
                    for i in range(len(index.names)):
                        assert len(index.extract(i)) <= index.length(i)
                    for pattern in (b"a", b"an", b"abra", b"\n"):
                        assert index.count(pattern) == len(index.locate(pattern))
