"""Runs the reference reader of wavelet matrices on the test files in spec/wavelet."""

from __future__ import annotations

import json
import unittest
from pathlib import Path

from spider_reference import FormatError
from wavelet_reference import WaveletMatrix

FOLDER = Path(__file__).resolve().parents[2] / "spec" / "wavelet"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))


class WaveletFiles(unittest.TestCase):
    def test_valid_files_verify_and_give_their_answers(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                matrix = WaveletMatrix((FOLDER / entry["file"]).read_bytes(), entry.get("name"))
                matrix.verify()
                values = entry["values"] * entry["repeats"]
                assert (matrix.n, len(matrix.levels)) == (len(values), entry["levels"])
                step = 1 + len(values) // 300
                assert [matrix.get(i) for i in range(0, matrix.n, step)] == values[::step]
                for query, cases in entry["answers"].items():
                    for *arguments, answer in cases:
                        assert getattr(matrix, query)(*arguments) == answer, (query, arguments)

    def test_invalid_files_are_refused_at_the_right_step(self) -> None:
        for entry in MANIFEST["invalid"]:
            step, message = "open", ""
            try:
                matrix = WaveletMatrix((FOLDER / entry["file"]).read_bytes())
                step = "query"
                for query, cases in MANIFEST["valid"][0]["answers"].items():
                    for *arguments, _ in cases:
                        getattr(matrix, query)(*arguments)
                step = "verify"
                matrix.verify()
            except FormatError as error:
                message = str(error)
            assert step == entry["refused_by"], entry
            assert entry["says"] in message, (entry, message)
