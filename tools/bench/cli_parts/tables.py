"""A Parquet column, beside pyarrow."""

import importlib
import time
from collections.abc import Iterator

from .harness import BLOCK, MIB, Bench, Row, check, low_quantile


def parquet(bench: Bench) -> Iterator[Row]:
    """pyarrow is timed inside this process, with its threads, and only reads the column."""
    arrow, files = (importlib.import_module(name) for name in ("pyarrow", "pyarrow.parquet"))
    blocks, path = bench.blocks // 10, bench.folder / "flags.parquet"
    flags = bench.block.translate(b"\0\1" * 128)
    bytewide = arrow.Array.from_buffers(arrow.int8(), BLOCK, [None, arrow.py_buffer(flags)])
    kinds = ["bool", "int8", "int64"]
    table = arrow.table(
        {kind: arrow.chunked_array([bytewide.cast(kind)] * blocks) for kind in kinds}
    )
    files.write_table(table, path)

    build = '"$SPIDER" build -q flags.parquet a.spdr --column {}'.format
    for kind in kinds:
        ours, theirs = [], []
        for _ in range(bench.rounds):
            ours += bench.race((build(kind), "a.spdr"), rounds=1)
            start = time.perf_counter()
            rows = files.read_table(path, columns=[kind]).num_rows
            theirs.append(time.perf_counter() - start)
        found = bench.shell('"$SPIDER" export a.spdr - --format npy')[128:]
        check(f"the bits of column {kind} agree", found == flags * blocks, True)
        seconds, peer = low_quantile(ours), low_quantile(theirs)
        detail = f"{seconds:.3f} s; pyarrow {peer:.3f} s"
        yield Row(f"Parquet, {rows:,} rows of {kind}", detail, seconds / peer, "×", 2)
    yield Row("peak memory, Parquet", "", bench.peak(build("int64")) / MIB, " MiB", 64)
