"""Queries on a file that is not in the page cache."""

import json
import os
import resource
import time
from collections.abc import Iterator

from .bits import check_ranks, prepare_index
from .harness import BLOCK, Bench, Row, low_quantile


def cold(bench: Bench, script: str) -> tuple[bytes, float, int]:
    """Evicts the large files, and gives a script's output, its seconds and the bytes it read."""
    for path in bench.folder.glob("big*"):
        with open(path, "rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
    start = time.perf_counter()
    output = bench.shell(script)
    seconds = time.perf_counter() - start
    return output, seconds, 512 * (resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - before)


def ranks(bench: Bench, count: int, *scripts: str) -> list[tuple[float, int]]:
    """Seconds and bytes read for each script, which asks for the ranks in the file `queries`."""
    positions = [bench.rng.randrange(bench.blocks * BLOCK * 8) for _ in range(count)]
    bench.write("queries", "".join(f"{at}\n" for at in positions).encode(), 1)
    rounds = [[cold(bench, script) for script in scripts] for _ in range(min(bench.rounds, 3))]
    for output, _, _ in rounds[0]:
        check_ranks(bench, positions, output.split())
    return [
        (low_quantile([seconds for _, seconds, _ in runs]), max(read for _, _, read in runs))
        for runs in zip(*rounds, strict=True)
    ]


def uncached(bench: Bench) -> Iterator[Row]:
    prepare_index(bench)
    bench.shell('"$SPIDER" build -q big big-sidecar.spdr --sidecar')
    bench.shell('echo 1 | "$SPIDER" build -q - - | cat - big.spdr > big-two.spdr')
    for what, arguments in [
        ("one index", "big.spdr"),
        ("a sidecar and its bits", "big-sidecar.spdr --bits big"),
        ("the second of two indexes", "big-two.spdr --index 1"),
    ]:
        query = f'"$SPIDER" query {arguments} rank'
        (_, given), (_, piped) = ranks(bench, 100, f"{query} $(cat queries)", f"{query} < queries")
        detail = f"as arguments {given / 1e6:.2f} MB; on standard input {piped / 1e6:.2f} MB"
        yield Row(f"read by 100 ranks: {what}", detail, max(given, piped) / 1e6, " MB", 4)

    programs = [name for name in ("SPIDER", "BASELINE") if name in bench.environment]
    scripts = [f'"${name}" query big.spdr rank < queries' for name in programs]
    for count, target in [(bench.blocks * 10, 0.2), (bench.blocks * 2000, 1.2)]:
        (seconds, read), *baseline = ranks(bench, count, *scripts)
        what, detail = f"{count:,} ranks, {bench.size}", f"{seconds:.2f} s, {read / 1e6:.0f} MB"
        if target < 1:
            yield Row(f"read by {what}", detail, read / count / 1024, " KiB each", 5)
        for other, its_read in baseline:
            both = f"{detail}; baseline {other:.2f} s, {its_read / 1e6:.0f} MB"
            yield Row(f"time of {what}", both, seconds / other, "×", target)

    report = json.loads(cold(bench, '"$SPIDER" bench big.spdr --huge-pages --json')[0])
    detail = f"`huge_pages` is {json.dumps(report['huge_pages'])}"
    yield Row("`bench --huge-pages` gets them", detail, report["huge_pages"], "", 1, False)
