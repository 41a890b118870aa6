"""Runs the reference reader of four symbols on the test files in spec/quads."""

from __future__ import annotations

import json
import unittest
from pathlib import Path

from quads_reference import Quads
from spider_reference import FormatError

FOLDER = Path(__file__).resolve().parents[2] / "spec" / "quads"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))


class QuadFiles(unittest.TestCase):
    def test_valid_files_verify_and_hold_their_symbols(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                quads = Quads((FOLDER / entry["file"]).read_bytes())
                quads.verify()
                digits = "".join(piece * times for piece, times in entry["pieces"])
                assert (quads.n, quads.get(quads.n)) == (len(digits), None)
                for i in range(quads.n - 1, -1, -1 - quads.n // 200):
                    s, r = int(digits[i]), digits.count(digits[i], 0, i)
                    assert (quads.get(i), quads.rank(s, i), quads.select(s, r)) == (s, r, i)
                for s in range(4):
                    count = digits.count(str(s))
                    assert (quads.rank(s, 2**64), quads.select(s, count)) == (count, None)

    def test_invalid_files_are_refused_at_the_right_step(self) -> None:
        for entry in MANIFEST["invalid"]:
            step, blames = "open", None
            try:
                quads = Quads((FOLDER / entry["file"]).read_bytes())
                step = "verify"
                quads.verify()
            except FormatError as error:
                blames = error.blames
            assert (step, blames) == (entry["refused_by"], entry["blames"]), entry
