"""Runs the reference reader of arrays on the test files in spec/arrays."""

from __future__ import annotations

import json
import unittest
from pathlib import Path

from arrays_reference import EliasFano, PackedInts
from spider_reference import FormatError

FOLDER = Path(__file__).resolve().parents[2] / "spec" / "arrays"
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))


def open_array(entry):
    reader = {"packed-ints": PackedInts, "elias-fano": EliasFano}[entry["layout"]]
    return reader((FOLDER / entry["file"]).read_bytes())


class ArrayFiles(unittest.TestCase):
    def test_valid_files_verify_and_hold_their_numbers(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                array, numbers = open_array(entry), entry["numbers"]
                array.verify()
                assert array.name == entry["name"]
                assert [array.get(i) for i in range(len(numbers) + 1)] == [*numbers, None]
                if isinstance(array, PackedInts):
                    continue
                for x in {0, *numbers[::3], *(number + 1 for number in numbers[::7])}:
                    after = [pair for pair in enumerate(numbers) if pair[1] >= x]
                    before = [pair for pair in enumerate(numbers) if pair[1] <= x]
                    assert array.rank(x) == len(numbers) - len(after)
                    assert array.successor(x) == min(after, default=None)
                    assert array.predecessor(x) == max(before, default=None)

    def test_invalid_files_are_refused_at_the_right_step(self) -> None:
        for entry in MANIFEST["invalid"]:
            step, blames = "open", None
            try:
                array = open_array(entry)
                step = "verify"
                array.verify()
            except FormatError as error:
                blames = error.blames
            assert (step, blames) == (entry["refused_by"], entry["blames"]), entry
