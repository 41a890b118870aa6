#!/usr/bin/env python3
"""Times the command line against plain tools on the same files, and checks its answers.

    cargo build --release && python3 tools/bench/cli.py

It prints a Markdown table. A missed target is shown there; only a wrong answer is a failure.
CLI.md says what it needs, and has its figures.
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from cli_parts import bits, disk, formats, genomes, tables
from cli_parts.harness import Bench, Row

PARTS: dict[str, Callable[[Bench], Iterable[Row]]] = {
    "build": bits.build,
    "verify": bits.verify,
    "query": bits.query,
    "bytes": bits.one_bit_a_byte,
    "positions": bits.positions,
    "heap": bits.heap,
    "uncached": disk.uncached,
    "real": genomes.real,
    "formats": formats.formats,
    "windows": genomes.windows,
    "bed": genomes.bed,
    "fasta": genomes.fasta,
    "scaffolds": genomes.scaffolds,
    "parquet": tables.parquet,
}


def main() -> None:
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--program", type=Path, default=target / "release/spider-index")
    parser.add_argument("--baseline", type=Path, help="another build, to race on an uncached file")
    parser.add_argument("--folder", type=Path, help="for up to 6 GB of scratch files; not a tmpfs")
    parser.add_argument("--quick", action="store_true", help="small sizes, for the answer checks")
    parser.add_argument("--huge", action="store_true", help="also build 4e10 bits in each variant")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=list(PARTS))
    parser.add_argument("--rounds", type=int, default=9)
    args = parser.parse_args()
    if not args.program.is_file():
        parser.error(f"{args.program} is missing; run cargo build --release, or give --program")
    paths = {"SPIDER": args.program, "BASELINE": args.baseline}
    programs = {name: str(path.resolve()) for name, path in paths.items() if path}
    blocks, rounds = (20, 1) if args.quick else (1000, args.rounds)
    print("| what | measured | result | target | met |\n|---|---|---|---|---|")
    for part in [PARTS[name] for name in args.only] + [bits.huge] * args.huge:
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            for row in part(Bench(programs, Path(folder), blocks, rounds)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
