"""Times an array of queries from Python against the Rust batch, pyroaring and bitarray.
Then times small calls, and getting the ones and the bits out against NumPy.
`--table` times predicates on a table instead, against pyroaring and polars.

Needs cargo, and spider-index, pyroaring, bitarray and polars installed. Prints Markdown tables.
"""

import argparse
import array
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bench_table import measure_table
from bench_timing import Contender, check, race, whole_call
from bitarray import bitarray
from bitarray.util import count_n
from numpy.typing import NDArray
from pyroaring import BitMap

import spider_index

Queries = NDArray[np.int64]

# From an operation, its queries and their right answers.
Peer = Callable[[str, Queries, Queries], Contender]

RUST, OURS, SINGLY = "Rust, batch", "Python, array", "Python, one by one"
COLUMNS = [RUST, OURS, SINGLY, "pyroaring", "bitarray"]

# A contender that answers one by one gets as many of the queries as take this long.
ROUND_NANOSECONDS = 20e6


def build_baseline() -> str:
    manifest = Path(__file__).with_name("Cargo.toml")
    command = ["cargo", "build", "--release", "--locked", "--quiet", "--package", "baseline"]
    command += ["--manifest-path", str(manifest), "--message-format", "json-render-diagnostics"]
    messages = map(json.loads, subprocess.check_output(command).splitlines())
    return str(next(message["executable"] for message in messages if message.get("executable")))


def as_array(query: Callable[[Queries], Queries], queries: Queries, right: Queries) -> Contender:
    def run() -> float:
        fresh = queries.copy()  # as recently written as the Rust program's
        start = time.perf_counter_ns()
        answers = query(fresh)
        elapsed = time.perf_counter_ns() - start
        check(np.array_equal(answers, right), OURS)
        return elapsed / queries.size

    return run


def in_rust(rust: "subprocess.Popen[str]", order: str, right: Queries) -> Contender:
    def run() -> float:
        assert rust.stdin and rust.stdout
        print(order, file=rust.stdin, flush=True)
        elapsed, total = map(int, rust.stdout.readline().split())
        check(total == right.sum(), RUST)
        return elapsed / right.size

    return run


def one_by_one(
    who: str, query: Callable[..., int], columns: Sequence[Any], right: Queries
) -> Contender:
    """Calls through `map`, with the arguments made beforehand, so no bytecode runs in between."""
    count, done = 4, 0

    def run() -> float:
        nonlocal count, done
        # Each round takes new queries, so that a lucky few do not set the figure.
        chosen = np.arange(done, done + count) % right.size
        arguments = [np.broadcast_to(column, right.shape)[chosen].tolist() for column in columns]
        start = time.perf_counter_ns()
        answers = list(map(query, *arguments))
        each = (time.perf_counter_ns() - start) / count
        check(answers == right[chosen].tolist(), who)
        done, count = done + count, max(4, int(ROUND_NANOSECONDS / each))
        return each

    return run


def with_pyroaring(raw: bytes) -> Peer:
    bitmap, step = BitMap(), 1 << 20
    for start in range(0, len(raw), step):
        bits = np.unpackbits(np.frombuffer(raw[start : start + step], np.uint8), bitorder="little")
        ones = np.flatnonzero(bits.view(bool)) + 8 * start
        bitmap |= BitMap(array.array("I", ones.astype(np.uint32).tobytes()))
    bitmap.run_optimize()
    bitmap.shrink_to_fit()

    def contender(operation: str, queries: Queries, right: Queries) -> Contender:
        if operation == "rank1":  # its rank includes the position
            return one_by_one("pyroaring", bitmap.rank, [queries - 1], right)
        return one_by_one("pyroaring", bitmap.__getitem__, [queries], right)

    return contender


def with_bitarray(raw: bytes) -> Peer:
    bits = bitarray(buffer=raw, endian="little")

    def contender(operation: str, queries: Queries, right: Queries) -> Contender:
        if operation == "rank1":
            return one_by_one("bitarray", bits.count, [1, 0, queries], right)
        # `count_n` gives the length of the shortest start that holds so many ones.
        return one_by_one("bitarray", partial(count_n, bits), [queries + 1], right + 1)

    return contender


def report(length: int, operation: str, times: dict[str, float]) -> None:
    cells = [f"{times[name]:,.1f}" if name in times else "" for name in COLUMNS]
    cells.append(f"{times[OURS] / times[RUST]:.2f}")
    cells += [f"{times[peer] / times[OURS]:,.0f}" if peer in times else "" for peer in COLUMNS[3:]]
    print(f"| {length:,} | {operation} | {' | '.join(cells)} |", flush=True)


def measure(length: int, count: int, rounds: int, baseline: str, folder: Path) -> None:
    random = np.random.default_rng(1)
    raw, path = random.bytes(length // 8), folder / "index.spdr"
    spider_index.build(raw=raw, path=path)
    index = spider_index.open(path, huge_pages=True, prefault=True)
    peers = {}
    # Past this, pyroaring's bitmap is full, and bitarray takes a tenth of a second a query.
    if len(index) <= 2**32:
        peers = {"pyroaring": with_pyroaring(raw), "bitarray": with_bitarray(raw)}

    pipe = subprocess.PIPE
    with subprocess.Popen([baseline, path], stdin=pipe, stdout=pipe, text=True) as rust:
        for operation, limit in ("rank1", len(index)), ("select1", index.count_ones()):
            queries, query = random.integers(1, limit, count), getattr(index, operation)
            queries.astype("<u8").tofile(folder / "queries")
            right = query(queries)
            contenders = {
                RUST: in_rust(rust, f"{operation} {folder / 'queries'}", right),
                OURS: as_array(query, queries, right),
                SINGLY: one_by_one(SINGLY, query, [queries], right),
            }
            for name, peer in peers.items():
                contenders[name] = peer(operation, queries, right)
            report(len(index), operation, race(contenders, rounds))


def measure_small_calls(rounds: int) -> None:
    bits = np.random.default_rng(1).random(10_000) < 0.5
    index, ranks = spider_index.build(bits), np.append(0, np.cumsum(bits))
    contenders = {}
    for size in 1, 10, 100:
        positions = np.arange(size) * 97
        call = partial(index.rank1, positions)
        contenders[str(size)] = whole_call(OURS, call, ranks[positions], 2000)
    times = ", ".join(f"{time:,.0f} for {size}" for size, time in race(contenders, rounds).items())
    print(f"\nNanoseconds a call of rank1, by the size of its array: {times}.")


def measure_extraction(length: int, rounds: int) -> None:
    print(f"\nMilliseconds for {length:,} bits.\n")
    print(
        "| ones | layout | `ones()` | `flatnonzero` | ratio | `to_numpy()` | `unpackbits` | ratio |"
    )
    print("|---|---" + "|--:" * 6 + "|")
    cases: list[tuple[float, int, Any]] = [
        *((share, 1, "interleaved") for share in (0.0002, 0.01, 0.15, 0.5, 0.99)),
        *((share, 1, "sparse") for share in (0.01, 0.08)),
        (0.5, 1000, "runs"),
    ]
    for share, run, layout in cases:
        bits = np.repeat(np.random.default_rng(1).random(length // run) < share, run)
        index, ones, cells = spider_index.build(bits, layout=layout), np.flatnonzero(bits), []
        unpack = partial(np.unpackbits, np.packbits(bits, bitorder="little"), bitorder="little")
        pairs: list[tuple[Any, Any, Any]] = [
            (index.ones, partial(np.flatnonzero, bits), ones),
            (index.to_numpy, unpack, bits),
        ]
        for ours, theirs, right in pairs:
            calls = {
                OURS: whole_call(OURS, ours, right),
                "NumPy": whole_call("NumPy", theirs, right),
            }
            times = race(calls, rounds)
            cells += [times[OURS] / 1e6, times["NumPy"] / 1e6, times[OURS] / times["NumPy"]]
        how = "at random" if run == 1 else f"in steps of {run:,}"
        print(
            f"| {100 * share:g}%, {how} | {layout} |",
            " | ".join(f"{cell:.2f}" for cell in cells),
            "|",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small run that checks answers")
    parser.add_argument("--len", type=float, nargs="+", default=[4e6, 1e9, 8e9], help="in bits")
    parser.add_argument("--table", type=float, nargs="?", const=5e7, metavar="ROWS")
    parser.add_argument("--rounds", type=int, default=20)
    given = parser.parse_args()
    lengths, count, rounds = ([1e6], 10**4, 2) if given.quick else (given.len, 10**6, given.rounds)

    if given.table or given.quick:
        measure_table(int(given.table or 10**5), rounds)
    if given.table:
        return

    baseline = build_baseline()
    if sys.platform == "linux":
        # Both processes on one core: a core that has to wake up would slow the Rust side only.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    kernel = spider_index.build([]).info()["kernel"]
    print(f"Nanoseconds a query: {count:,} random queries, half the bits ones, {kernel} kernel.\n")
    ratios = ["array / Rust", "pyroaring / array", "bitarray / array"]
    print("| bits | query |", " | ".join(COLUMNS + ratios), "|")
    print("|--:|---" + "|--:" * len(COLUMNS + ratios) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for length in lengths:
            measure(int(length), count, rounds, baseline, Path(folder))
    measure_small_calls(rounds)
    measure_extraction(10**5 if given.quick else 2 * 10**7, rounds)


if __name__ == "__main__":
    main()
