#!/usr/bin/env python3
"""Times the command line against plain tools on the same files, and checks its answers.

    cargo build --release && python3 tools/bench/cli.py

It prints a Markdown table. A missed target is shown there; only a wrong answer is a failure.
"""

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MIB = 1 << 20
BLOCK = 1_000_000
VARIANTS = [
    f"--layout {layout} --select-levels {levels}"
    for layout in ("interleaved", "plain")
    for levels in (2, 1)
]


@dataclass
class Row:
    what: str
    detail: str
    figure: float
    unit: str
    target: float
    at_most: bool = True

    def __str__(self) -> str:
        met = self.figure <= self.target if self.at_most else self.figure >= self.target
        target = f"{'≤' if self.at_most else '≥'} {self.target:.3g}{self.unit}"
        cells = [self.what, self.detail, f"{self.figure:.3g}{self.unit}", target]
        return f"| {' | '.join(cells)} | {'yes' if met else 'no'} |"


def check(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"wrong answer: {what}: expected {expected}, found {found}")


def count_ones(data: bytes) -> int:
    return int.from_bytes(data, "little").bit_count()


class Bench:
    """Inputs repeat one random block, so that their right answers are cheap to know."""

    def __init__(self, program: Path, folder: Path, blocks: int, rounds: int) -> None:
        self.folder, self.blocks, self.rounds = folder, blocks, rounds
        self.environment = {**os.environ, "SPIDER": str(program)}
        self.rng = random.Random(1)
        self.block = self.rng.randbytes(BLOCK)
        self.size = f"{blocks / 1000:g} GB"

    def shell(self, script: str) -> bytes:
        return subprocess.check_output(script, shell=True, cwd=self.folder, env=self.environment)

    def write(self, name: str, block: bytes, count: int, header: bytes = b"") -> None:
        with open(self.folder / name, "wb") as file:
            file.write(header)
            for _ in range(count):
                file.write(block)
            os.fsync(file.fileno())

    def race(self, *runs: tuple[str, str]) -> list[float]:
        """Seconds for each (script, file it writes): a low quantile of rounds taken in turns."""
        rounds: list[list[float]] = [[] for _ in runs]
        for _ in range(self.rounds):
            for (script, output), times in zip(runs, rounds, strict=True):
                # Freeing an older output is no part of the work.
                self.shell(f"rm -f {output}; sync -f .")
                start = time.perf_counter()
                self.shell(script)
                times.append(time.perf_counter() - start)
        return [sorted(times)[len(times) // 4] for times in rounds]

    def check_index(self, name: str, bits: int, ones: int) -> None:
        info: dict[str, Any] = json.loads(self.shell(f'"$SPIDER" info {name} --json'))
        check(f"bits and ones of {name}", (info["len"], info["ones"]), (bits, ones))

    def build(self) -> Iterator[Row]:
        self.write("big", self.block, self.blocks)
        self.write("small", self.block, self.blocks // 10)
        big, small, copy = self.race(
            ('"$SPIDER" build -q big big.spdr', "big.spdr"),
            ('"$SPIDER" build -q small small.spdr', "small.spdr"),
            ("cp --reflink=never big copy && sync copy", "copy"),
        )
        self.check_index("big.spdr", self.blocks * BLOCK * 8, self.blocks * count_ones(self.block))
        self.shell('"$SPIDER" export big.spdr - | cmp - big')
        detail = f"{big:.2f} s; `cp` and `sync` {copy:.2f} s"
        yield Row(f"`build` of {self.size}, synced", detail, big / copy, "×", 1.5)
        yield Row("ten times the input", f"{big:.2f} s; {small:.3f} s", big / small, "×", 12)

    def prepare_index(self) -> None:
        self.write("big", self.block, self.blocks)
        self.shell('"$SPIDER" build -q big big.spdr')

    def verify(self) -> Iterator[Row]:
        self.prepare_index()
        verify, crc = self.race(('"$SPIDER" verify big.spdr', ""), ("cksum big.spdr", ""))
        detail = f"{verify:.3f} s; `cksum` {crc:.3f} s"
        yield Row(f"`verify` of {self.size}", detail, verify / crc, "×", 2)

    def query(self) -> Iterator[Row]:
        self.prepare_index()
        # A million different positions are far more cache lines than the caches hold.
        positions = [self.rng.randrange(self.blocks * BLOCK * 8) for _ in range(self.blocks * 1000)]
        self.write("queries", "".join(f"{at}\n" for at in positions).encode(), 10)
        (seconds,) = self.race(('"$SPIDER" query big.spdr rank < queries > answers', "answers"))
        answers = (self.folder / "answers").read_bytes().split()
        lines = 10 * len(positions)
        check("answers", len(answers), lines)
        whole = int.from_bytes(self.block, "little")
        for line in self.rng.sample(range(lines), 200):
            blocks, rest = divmod(positions[line % len(positions)], BLOCK * 8)
            rank = blocks * whole.bit_count() + (whole & ((1 << rest) - 1)).bit_count()
            check(f"rank on line {line}", int(answers[line]), rank)
        what = f"`query` rank, {lines:,} lines"
        yield Row(what, f"{seconds:.2f} s", seconds / lines * 1e9, " ns a line", 100)

    def one_bit_a_byte(self) -> Iterator[Row]:
        bits = self.blocks * BLOCK
        flags = self.block.translate(b"\0\1" * 128)
        header = f"{{'descr': '|b1', 'fortran_order': False, 'shape': ({bits},), }}"
        self.write("big", self.block, self.blocks)
        self.write("a.npy", flags, self.blocks, b"\x93NUMPY\1\0v\0" + f"{header:117}\n".encode())
        inputs = [
            ("`--ones a-nA-N`", "big --ones a-nA-N", b"abcdefghijklmnABCDEFGHIJKLMN"),
            ("`--ones ACGTacgt`", "big --ones ACGTacgt", b"ACGTacgt"),
            ("boolean `.npy`", "a.npy", b""),
        ]
        builds = [
            (f'"$SPIDER" build -q {args} {at}.spdr', f"{at}.spdr")
            for at, (_, args, _) in enumerate(inputs)
        ]
        *times, read = self.race(*builds, ("cat big > /dev/null", ""))
        for at, ((what, _, members), seconds) in enumerate(zip(inputs, times, strict=True)):
            ones = sum(map(self.block.count, members)) if members else flags.count(1)
            self.check_index(f"{at}.spdr", bits, self.blocks * ones)
            detail = f"{seconds:.2f} s; `cat` {read:.2f} s"
            target = min(1, bits / read / 2e9)
            yield Row(f"{what}, {self.size}", detail, bits / seconds / 1e9, " GB/s", target, False)

    def positions(self) -> Iterator[Row]:
        count = self.blocks * 50_000
        self.shell(f"seq 0 19 {19 * (count - 1)} > list")
        (seconds,) = self.race(('"$SPIDER" build -q list a.spdr --format positions', "a.spdr"))
        self.check_index("a.spdr", 19 * (count - 1) + 1, count)
        self.shell('"$SPIDER" export a.spdr - --format positions | cmp - list')
        what = f"sorted list, {count:,} positions"
        yield Row(what, f"{seconds:.2f} s", count / seconds / 1e6, " M/s", 20, False)

    def piped_heap(self, blocks: int, flags: str) -> Row:
        """Builds under a cap on the heap. The peak shown is of all resident memory."""
        bound = 64 * MIB + blocks * BLOCK // 100
        child = subprocess.Popen(
            [self.environment["SPIDER"], "build", "-q", "-", "a.spdr", *flags.split()],
            stdin=subprocess.PIPE,
            cwd=self.folder,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (bound, bound)),
        )
        assert child.stdin is not None
        with child.stdin:
            for _ in range(blocks):
                child.stdin.write(self.block)
        # The count that wait4 gives would start from this process's own size.
        peak = 0
        while child.poll() is None:
            for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = int(line.split()[1]) * 1024
            time.sleep(0.0005)
        check("exit status", child.returncode, 0)
        self.check_index("a.spdr", blocks * BLOCK * 8, blocks * count_ones(self.block))
        (self.folder / "a.spdr").unlink()
        what = f"peak memory, {blocks * BLOCK * 8:.0e} bits from a pipe".replace("e+0", "e")
        return Row(what.replace("e+", "e"), f"`{flags}`", peak / MIB, " MiB", bound / MIB)

    def heap(self) -> Iterator[Row]:
        yield self.piped_heap(self.blocks, VARIANTS[0])

    def huge(self) -> Iterator[Row]:
        for flags in VARIANTS:
            yield self.piped_heap(5 * self.blocks, f"{flags} --select0")


PARTS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "build": Bench.build,
    "verify": Bench.verify,
    "query": Bench.query,
    "bytes": Bench.one_bit_a_byte,
    "positions": Bench.positions,
    "heap": Bench.heap,
}


def main() -> None:
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--program", type=Path, default=target / "release/spider-index")
    parser.add_argument("--folder", type=Path, help="for up to 6 GB of scratch files; not a tmpfs")
    parser.add_argument("--quick", action="store_true", help="small sizes, for the answer checks")
    parser.add_argument("--huge", action="store_true", help="also build 4e10 bits in each variant")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=list(PARTS))
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    if not args.program.is_file():
        parser.error(f"{args.program} is missing; run cargo build --release, or give --program")
    blocks, rounds = (20, 1) if args.quick else (1000, args.rounds)
    print("| what | measured | result | target | met |\n|---|---|---|---|---|")
    for part in [PARTS[name] for name in args.only] + [Bench.huge] * args.huge:
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            for row in part(Bench(args.program.resolve(), Path(folder), blocks, rounds)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
