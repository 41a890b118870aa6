"""Runs the reference reader on the test files in spec/."""

from __future__ import annotations

import json
import random
import re
import unittest
import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

from spider_container import ENTRY, HEADER, MAGIC
from spider_reference import FormatError, Index, open_all, open_one
from spider_sequence import Shape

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
    "n1 is over its limit": "more-ones-than-bits",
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
    "not the bytes that the bits give": "wrong-first-byte-select.-spans",
    "not the bytes that the values give": "wrong-(first|last)-byte-(positions|run-.*)",
    "the values are out of order": "positions-(falling|repeated)",
    "a value is out of range": "positions-past-n",
    "a run touches the next": "runs-touching",
    "the last run passes n": "runs-past-n",
    "the first rank is not 0": "runs-first-rank",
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
    """The first 2^19 bits. Past them, the answers in the manifest are the only check."""
    x, bits = 1, []
    for length, density in runs:
        for _ in range(min(length, 2**19 - len(bits))):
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


def compressed(layout: int, n: int, n1: int, sequences: dict[int, tuple[list[int], int]]) -> bytes:
    """An index that has, for each kind, the sequence of these values below this limit."""
    table = body = b""
    for kind, (values, limit) in sequences.items():
        raw = Shape(len(values), limit).encode(values)
        table += ENTRY.pack(kind, 1, zlib.crc32(raw), 128 + len(body), len(raw), len(values))
        body += raw + bytes(-len(raw) % 64)
    head = HEADER.pack(MAGIC, 1, 1, layout, len(sequences), n, n1, 128 + len(body), b"", 0)[:60]
    return head + zlib.crc32(head + table).to_bytes(4, "little") + table.ljust(64, b"\0") + body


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
                    "layout": index.layout,
                    "select_levels": sum(name.startswith("select1") for name in index.sections),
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

    def test_span_samples_place_the_bits_that_they_sample(self) -> None:
        wide = open_one((SPEC / "valid/spans-wide.spdr").read_bytes())
        # One span, with σ = 2048, w = 24 and c = 2051, so t = 2.
        for k in range(0, wide.n1, 2):
            self.assertEqual(wide.predict(1, k)[2], wide.select1(k))
        narrow = open_one((SPEC / "valid/spans.spdr").read_bytes())
        for bit, select in ((1, narrow.select1), (0, narrow.select0)):
            sigma = 1 << narrow.sections[f"select{bit}-high"].parameter
            h, h_next, _ = narrow.predict(bit, 0)
            m = h_next // 4096 - h // 4096 - 1
            self.assertGreater(m, 1)
            for k in (-(-i * sigma // m) for i in range(m)):
                # An entry is rounded to a 65,536th of the span.
                error = select(k) - narrow.predict(bit, k)[2]
                self.assertIn(error, range((h_next - h) // 65536 + 2))

    def test_direct_samples_place_the_bits_that_they_sample(self) -> None:
        for name in ("direct", "direct-plain"):
            index = open_one((SPEC / f"valid/{name}.spdr").read_bytes())
            for k in range(0, index.n1, 1 << index.sections["select1-direct"].parameter):
                self.assertEqual(index.predict(1, k)[2], index.select1(k))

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


class LongVectors(unittest.TestCase):
    """No stored file has 2^48 bits. Work that followed n would never end on these."""

    def test_both_compressed_layouts_verify_and_answer(self) -> None:
        n = 2**48
        starts = [0, *range(2**40, 2**40 + 2000, 5), *range(2**41, n, 2**39), n - 2]
        ones = [start + i for start in starts for i in (0, 1)]
        ranks = list(range(0, len(ones), 2))
        for layout, sequences in (
            (3, {14: (ones, n)}),
            (4, {15: (starts, n), 16: (ranks, len(ones))}),
        ):
            index = open_one(compressed(layout, n, len(ones), sequences))
            index.verify()
            for k, i in list(enumerate(ones))[::-23]:
                self.assertEqual((index.get(i), index.rank1(i), index.select1(k)), (1, k, i))
                if k % 2 and i + 1 < n:
                    self.assertEqual((index.get(i + 1), index.select0(i - k)), (0, i + 1))

    def test_a_run_may_hold_every_bit(self) -> None:
        n = 2**48
        index = open_one(compressed(4, n, n, {15: ([0], n), 16: ([0], n)}))
        index.verify()
        found = (index.rank1(n - 1), index.select1(n - 1), index.select0(0))
        self.assertEqual(found, (n - 1, n - 1, None))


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

    def test_every_bit_of_a_sequence_is_verified(self) -> None:
        for layout in ("sparse", "runs"):
            good = (SPEC / f"valid/example-{layout}.spdr").read_bytes()
            for name, section in open_one(good).sections.items():
                for bit in range(8 * section.length):
                    data = bytearray(good)
                    data[section.offset + bit // 8] ^= 1 << bit % 8
                    index = open_one(bytes(data))
                    index.sections[name] = section._replace(checksum=zlib.crc32(index.body(name)))
                    ask_everything(index)
                    try:
                        index.verify()
                    except FormatError:
                        continue
                    # What still verifies must be another vector.
                    self.assertNotEqual([index.select1(k) for k in range(4)], [0, 1, 3, 9])

    def test_queries_stay_in_bounds_when_a_section_is_noise(self) -> None:
        rng = random.Random(1)
        variants = (
            "interleaved-1-select0",
            "plain-2-select0",
            "spans",
            "direct",
            "short-sparse",
            "short-runs",
        )
        for variant in variants:
            good = (SPEC / f"valid/{variant}.spdr").read_bytes()
            for name, section in open_one(good).sections.items():
                with self.subTest(variant=variant, section=name):
                    end = section.offset + section.length
                    noise = rng.randbytes(section.length)
                    index = open_one(good[: section.offset] + noise + good[end:])
                    ask_everything(index)
                    self.assertRaisesRegex(FormatError, f"{name}: wrong checksum", index.verify)
