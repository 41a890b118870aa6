"""Runs commands in a scratch folder, and makes rows of their figures."""

import json
import os
import random
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

MIB = 1 << 20
BLOCK = 1_000_000


def low_quantile(figures: list[float]) -> float:
    return sorted(figures)[len(figures) // 4]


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


class Bench:
    """Inputs repeat one random block, so that their right answers are cheap to know."""

    def __init__(self, programs: dict[str, str], folder: Path, blocks: int, rounds: int) -> None:
        self.folder, self.blocks, self.rounds = folder, blocks, rounds
        self.environment = {**os.environ, **programs}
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

    def race(self, *runs: tuple[str, str], rounds: int = 0) -> list[float]:
        """Seconds for each (script, file it writes): a low quantile of rounds taken in turns."""
        seconds: list[list[float]] = [[] for _ in runs]
        for _ in range(rounds or self.rounds):
            for (script, output), times in zip(runs, seconds, strict=True):
                # Freeing an older output is no part of the work.
                self.shell(f"rm -f {output}; sync -f .")
                start = time.perf_counter()
                self.shell(script)
                times.append(time.perf_counter() - start)
        return [low_quantile(times) for times in seconds]

    def check_index(self, name: str, bits: int, ones: int) -> None:
        info: dict[str, Any] = json.loads(self.shell(f'"$SPIDER" info {name} --json'))
        check(f"bits and ones of {name}", (info["len"], info["ones"]), (bits, ones))

    def check_same(self, what: str, ours: str, theirs: str) -> int:
        """Compares the outputs of two scripts, and returns the number of their lines."""
        found, expected = (self.shell(script).splitlines() for script in (ours, theirs))
        for number, (line, right) in enumerate(zip(found, expected, strict=False), 1):
            check(f"{what}, line {number}", line, right)
        check(f"{what}, lines", len(found), max(len(expected), 1))
        return len(found)

    def peak(self, script: str) -> int:
        """The most bytes that a script has resident. GNU time does not count this process's."""
        self.shell(f"env time -f %M -o peak {script}")
        return int((self.folder / "peak").read_text()) * 1024
