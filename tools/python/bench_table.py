"""A bitmap index on a table, for `bench.py --table`: building it, and predicates on it."""

import array
import re
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from bench_timing import Contender, check, race, whole_call
from numpy.typing import NDArray
from pyroaring import BitMap

import spider_index

Column = NDArray[np.unsignedinteger[Any]]
OURS, ROARING, POLARS = "spider-index", "pyroaring", "polars"
WARN, ERROR, MOBILE = 1, 2, 0


def make_table(rows: int) -> dict[str, Column]:
    """Small integers, which is what polars scans fastest."""
    random = np.random.default_rng(1)

    def drawn(weights: Any, dtype: Any) -> Column:
        shares = np.round(np.divide(weights, np.sum(weights)) * 10**6).astype(int)
        urn: Column = np.repeat(np.arange(len(shares), dtype=dtype), shares)
        return urn[random.integers(0, len(urn), rows, dtype=np.uint32)]

    return {
        "country": drawn(1 / np.arange(1, 201), np.uint8),
        "status": drawn([80, 15, 5], np.uint8),
        "device": drawn([55, 40, 5], np.uint8),
        "day": np.sort(drawn(np.ones(365), np.uint16), kind="stable"),
        "product": drawn(np.ones(5000), np.uint16),
    }


def by_sorting(column: Column) -> dict[int, BitMap]:
    order = np.argsort(column, kind="stable").astype(np.uint32)  # a radix sort
    pieces = np.split(order, np.cumsum(np.bincount(column))[:-1])
    return {value: BitMap(array.array("I", rows.tobytes())) for value, rows in enumerate(pieces)}


def by_value(column: Column, path: Path) -> spider_index.IndexFile:
    spider_index.build(by_value=column, path=path)
    return spider_index.IndexFile(path)


def resident_bytes(field: str) -> int:
    found = re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return 1024 * int(found[1])


def measure_build(column: Column, path: Path, rounds: int) -> None:
    peaks = {OURS: 0, ROARING: 0}
    value = int(column[0])
    right = np.flatnonzero(column == value)

    def contender(who: str, build: Callable[[], Any], rows: Callable[[Any], Any]) -> Contender:
        def run() -> float:
            Path("/proc/self/clear_refs").write_text("5")  # Linux counts the peak anew
            before, start = resident_bytes("VmRSS"), time.perf_counter()
            built = build()
            elapsed = time.perf_counter() - start
            peaks[who] = max(peaks[who], resident_bytes("VmHWM") - before)
            check(np.array_equal(rows(built), right), who)
            return elapsed

        return run

    contenders = {
        OURS: contender(OURS, partial(by_value, column, path), lambda of: of[str(value)].ones()),
        ROARING: contender(ROARING, partial(by_sorting, column), lambda of: of[value].to_array()),
    }
    print(f"One index for each of 5,000 values, from {len(column):,} rows in memory.\n")
    print("| | seconds | peak memory beyond the column, MB |\n|---|--:|--:|")
    names = {
        OURS: "`build(by_value=)`, to a file",
        ROARING: "NumPy's sort and pyroaring, in memory",
    }
    for who, seconds in race(contenders, rounds).items():
        print(f"| {names[who]} | {seconds:.2f} | {peaks[who] / 1e6:.0f} |", flush=True)


# Each clause holds the rows whose column has one of the values. A row matches if it is in all the
# clauses of the first list, and in none of the second.
Clause = tuple[str, range]
PREDICATES: dict[str, tuple[list[Clause], list[Clause]]] = {
    "country & status & device": (
        [("country", range(1)), ("status", range(WARN, WARN + 1)), ("device", range(MOBILE + 1))],
        [],
    ),
    "(3 countries & status) - device": (
        [("country", range(1, 12, 5)), ("status", range(WARN, WARN + 1))],
        [("device", range(MOBILE + 1))],
    ),
    "30 days & status": ([("day", range(100, 130)), ("status", range(ERROR, ERROR + 1))], []),
    "50 countries": ([("country", range(50, 200, 3))], []),
    "200 products": ([("product", range(0, 5000, 25))], []),
}


def with_ours(sets: list[list[Any]], kept: int, listed: bool) -> Any:
    clauses = [spider_index.union(indexes) for indexes in sets]
    rows = clauses[0]
    for nth, clause in enumerate(clauses[1:], 1):
        rows = rows & clause if nth < kept else rows - clause
    return rows.ones() if listed else rows.count_ones()


def with_roaring(sets: list[list[BitMap]], kept: int, listed: bool) -> Any:
    rows, *others = [BitMap.union(*each) if len(each) > 1 else each[0] for each in sets]
    for nth, clause in enumerate(others, 1):
        if nth == len(others) and not listed:  # the last step need not build its result
            count = rows.intersection_cardinality if nth < kept else rows.difference_cardinality
            return count(clause)
        rows = rows & clause if nth < kept else rows - clause
    return np.frombuffer(rows.to_array(), np.uint32) if listed else len(rows)


def polars_test(column: str, values: range) -> pl.Expr:
    """The cheapest test for these values."""
    if len(values) <= 3:
        return pl.any_horizontal(pl.col(column) == value for value in values)
    if values.step == 1:
        return pl.col(column).is_between(values[0], values[-1])
    return pl.col(column).is_in(list(values))


def with_polars(frame: pl.DataFrame, mask: pl.Expr, listed: bool) -> Any:
    if listed:
        return frame.lazy().select(pl.arg_where(mask)).collect().to_series().to_numpy()
    return frame.lazy().select(mask.sum()).collect().item()


def measure_predicates(table: Mapping[str, Column], folder: Path, rounds: int) -> None:
    frame = pl.DataFrame(dict(table))
    files = {name: by_value(column, folder / f"{name}.spdr") for name, column in table.items()}
    bitmaps = {name: by_sorting(column) for name, column in table.items()}
    print(f"\nMilliseconds for {len(frame):,} rows. polars has {pl.thread_pool_size()} threads.\n")
    print(f"| predicate | answer | {OURS} | {ROARING} | {POLARS} | over pyroaring | over polars |")
    print("|---|---" + "|--:" * 5 + "|")
    for title, (kept, dropped) in PREDICATES.items():
        clauses = kept + dropped
        masks = [np.isin(table[name], values, kind="table") for name, values in clauses]
        right = np.flatnonzero(
            np.all(masks[: len(kept)] + [~m for m in masks[len(kept) :]], axis=0)
        )
        indexes = [[files[name][str(value)] for value in values] for name, values in clauses]
        theirs = [[bitmaps[name][value] for value in values] for name, values in clauses]
        tests = [polars_test(*each) for each in kept] + [~polars_test(*each) for each in dropped]
        for listed in False, True:
            calls = {
                OURS: partial(with_ours, indexes, len(kept), listed),
                ROARING: partial(with_roaring, theirs, len(kept), listed),
                POLARS: partial(with_polars, frame, pl.all_horizontal(tests), listed),
            }
            answer = right if listed else len(right)
            times = race(
                {who: whole_call(who, call, answer) for who, call in calls.items()}, rounds
            )
            cells = [time / 1e6 for time in times.values()]
            cells += [times[OURS] / times[peer] for peer in (ROARING, POLARS)]
            figures = " | ".join(f"{cell:.2f}" for cell in cells)
            print(f"| {title} | {'rows' if listed else 'count'} | {figures} |", flush=True)
    print()


def measure_table(rows: int, rounds: int) -> None:
    table = make_table(rows)
    with tempfile.TemporaryDirectory() as folder:
        if Path("/proc/self/clear_refs").exists():
            measure_build(table["product"], Path(folder, "built.spdr"), min(rounds, 2))
        measure_predicates(table, Path(folder), rounds)
