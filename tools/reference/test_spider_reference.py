"""Runs the reference reader on the test files in spec/."""

from __future__ import annotations

import json
import random
import re
import unittest
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

from spider_reference import FormatError, Index, open_all, open_one

SPEC = Path(__file__).resolve().parents[2] / "spec"
MANIFEST = json.loads((SPEC / "manifest.json").read_text(encoding="utf-8"))

# The manifest names the part at fault, which many rules share. This names the rule: the files
# that each of the reader's messages must refuse. The first match counts.
RULES = {
    "wrong magic number": "magic|zeros-after-index",
    "the bytes end in the header": "no-bytes.*|cut-header",
    "the bytes end in the table": "cut-table",
    "the bytes end before the total length": "cut-padding|cut-second-index",
    "bytes follow the index": "trailing-byte|two-for-one",
    "major version 2": "newer-major-version.*",
    "major version 0": "major-version-0",
    "layout 2": "unknown-layout",
    "wrong checksum": ".*checksum.*|wrong-outside-bytes",
    "over 64 sections": "too-many-sections",
    "n is over 2^48": "too-many-bits",
    "n1 is over n": "more-ones-than-bits",
    "reserved bytes are not zero": "reserved-byte",
    "unaligned total length": "unaligned-total-length",
    "unknown-1000 is required": "unknown-required-section",
    "reserved flags are not zero": "reserved-flag.*",
    "repeated kind": "repeated-.*",
    "unaligned offset": "unaligned-offset",
    "starts too early": "section-in-table|overlapping-sections|sections-out-of-order",
    "ends past the total length": "section-.*-outside|section-end-wraps",
    "too few outside bytes": "(no|short)-outside-bytes",
    "wrong length": "(long|short)-.*|name-(empty|too-long)",
    "not printable text": "name-.*",
    "wrong parameter": "parameter-.*|attachment-parameter",
    "missing": "missing-.*|no-sections",
    "not allowed": "stray-.*|bits-and-sidecar|select0-low-.*",
    "f + n is not below 2^64": "sidecar-end-wraps",
    "not zero": "padding-.*",
    "a bit past n is set": "bit-past-n-.*",
    "n1 is not the number of ones": "wrong-count-of-ones",
    "wrong local rank": "wrong-(blocks|local-ranks)",
    "wrong rank": "wrong-ranks",
    "wrong sample 0": "wrong-select.*",
    "wrong sample": "wrong-closing-.*",
}
# Three sections are missing here, and a reader may name any of them.
OTHER_BLAME = {"no-sections": "blocks"}


def load(entry: dict[str, Any], several: bool) -> list[Index]:
    data = (SPEC / entry["file"]).read_bytes()
    outside = (SPEC / entry["outside"]).read_bytes() if entry["outside"] else None
    return open_all(data, outside) if several else [open_one(data, outside)]


def valid_indexes() -> Iterator[tuple[str, Index, dict[str, Any]]]:
    for entry in MANIFEST["valid"]:
        for j, index in enumerate(load(entry, several=len(entry["indexes"]) > 1)):
            yield f"{entry['file']}[{j}]", index, entry["indexes"][j]


def recipe(runs: list[list[int]]) -> list[int]:
    x, bits = 1, []
    for length, density in runs:
        for _ in range(length):
            x = (1664525 * x + 1013904223) % 2**32
            bits.append(int(x // 65536 < density))
    return bits


def some_below(count: int) -> list[int]:
    return random.Random(count).sample(range(count), min(count, 300))


def ask_everything(index: Index) -> None:
    for x in (0, index.n, 2**64 - 1, *some_below(index.n)):
        index.get(x)
        index.rank0(x)
        for position in (index.select1(x), index.select0(x)):
            assert position is None or 0 <= position < index.n


class ValidFiles(unittest.TestCase):
    def test_every_index_is_found_and_verifies(self) -> None:
        for entry in MANIFEST["valid"]:
            with self.subTest(entry["file"]):
                indexes = load(entry, several=True)
                self.assertEqual(len(indexes), len(entry["indexes"]))
                for index in indexes:
                    index.verify()

    def test_properties_and_answers_match_the_manifest(self) -> None:
        for name, index, expected in valid_indexes():
            with self.subTest(name):
                sidecar = index.sections.get("sidecar")
                found = {
                    "len": index.n,
                    "ones": index.n1,
                    "layout": "plain" if index.plain else "interleaved",
                    "select_levels": 2 if "select1-low" in index.sections else 1,
                    "select0": "select0-high" in index.sections,
                    "sidecar_offset": sidecar.parameter if sidecar else None,
                    "answers": {
                        query: [[x, getattr(index, query)(x)] for x, _ in pairs]
                        for query, pairs in expected["answers"].items()
                    },
                }
                self.assertEqual(found, {key: expected[key] for key in found})

    def test_answers_match_the_bits_of_the_recipe(self) -> None:
        for name, index, expected in valid_indexes():
            with self.subTest(name):
                bits = recipe(expected["runs"])
                ranks = [0, *accumulate(bits)]
                for i in some_below(len(bits)):
                    found = (index.get(i), index.rank1(i), index.rank0(i))
                    self.assertEqual(found, (bits[i], ranks[i], i - ranks[i]))
                    if bits[i]:
                        self.assertEqual(index.select1(ranks[i]), i)
                    else:
                        self.assertEqual(index.select0(i - ranks[i]), i)

    def test_prediction_is_exact_between_evenly_spaced_samples(self) -> None:
        # Step 4 hides a bad prediction, so right answers alone do not prove steps 1 and 2.
        for layout in ("interleaved", "plain"):
            index = open_one((SPEC / f"valid/full-superblock-{layout}.spdr").read_bytes())
            for k in some_below(15 * 4096):
                self.assertEqual(index.predict(1, k), (0, index.n - 1, k))

    def test_a_low_sample_near_the_coarse_prediction_is_placed_exactly(self) -> None:
        superblocks = set()
        for name, index, _ in valid_indexes():
            size = 65536 if index.plain else 63488
            for bit, count in ((1, index.n1), (0, index.n - index.n1)):
                low = index.sections.get(f"select{bit}-low")
                for k in range(0, count, 1 << low.parameter) if low else ():
                    answer = index.select1(k) if bit else index.select0(k)
                    assert answer is not None
                    h, h_next, p = index.predict(bit, k)
                    sigma = 1 << index.sections[f"select{bit}-high"].parameter
                    if abs(h + (h_next - h) * (k % sigma) // sigma - answer) < size // 2:
                        self.assertEqual(p, answer, name)
                        superblocks.add(p // size)
        self.assertGreater(len(superblocks), 1)

    def test_negative_arguments_are_refused(self) -> None:
        index = open_one((SPEC / "valid/example.spdr").read_bytes())
        for query in (index.get, index.rank1, index.rank0, index.select1, index.select0):
            self.assertRaisesRegex(ValueError, "negative", query, -1)

    def test_the_example_in_the_text_is_the_stored_file(self) -> None:
        text = (SPEC / "FORMAT.md").read_text(encoding="utf-8")
        data = bytearray(448)
        for offset, row in re.findall(r"^ +(\d+) ((?: [0-9a-f]{2}){8})", text, re.MULTILINE):
            data[int(offset) : int(offset) + 8] = bytes.fromhex(row)
        self.assertEqual(data, (SPEC / "valid/example.spdr").read_bytes())


class InvalidFiles(unittest.TestCase):
    def test_each_is_refused_at_its_stage_for_its_reason(self) -> None:
        for entry in MANIFEST["invalid"]:
            name = Path(entry["file"]).stem
            with self.subTest(name):
                stage = "open"
                with self.assertRaises(FormatError) as caught:
                    indexes = load(entry, entry["several"])
                    stage = "verify"
                    for index in indexes:
                        index.verify()
                blames = OTHER_BLAME.get(name, entry["blames"])
                self.assertEqual((stage, caught.exception.blames), (entry["refused_by"], blames))
                rules = [rule for rule, files in RULES.items() if re.fullmatch(files, name)]
                self.assertTrue(rules, "add this file to RULES")
                self.assertIn(f"{blames}: {rules[0]}", str(caught.exception))

    def test_queries_stay_in_bounds_on_files_that_only_verify_refuses(self) -> None:
        for entry in MANIFEST["invalid"]:
            if entry["refused_by"] == "verify":
                with self.subTest(entry["file"]):
                    for index in load(entry, entry["several"]):
                        ask_everything(index)

    def test_queries_stay_in_bounds_when_a_section_is_noise(self) -> None:
        rng = random.Random(1)
        for variant in ("interleaved-1-select0", "plain-2-select0"):
            good = (SPEC / f"valid/{variant}.spdr").read_bytes()
            for name, section in open_one(good).sections.items():
                with self.subTest(variant=variant, section=name):
                    end = section.offset + section.length
                    noise = rng.randbytes(section.length)
                    index = open_one(good[: section.offset] + noise + good[end:])
                    ask_everything(index)
                    self.assertRaisesRegex(FormatError, f"{name}: wrong checksum", index.verify)
