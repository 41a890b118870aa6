"""One long bit vector, built, verified and queried in the page cache."""

import resource
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from .harness import BLOCK, MIB, Bench, Row, check

VARIANTS = [
    f"--layout {layout} --select-levels {levels}"
    for layout in ("interleaved", "plain")
    for levels in (2, 1)
]


def count_ones(data: bytes) -> int:
    return int.from_bytes(data, "little").bit_count()


def check_ranks(bench: Bench, positions: list[int], answers: list[bytes]) -> None:
    """Checks a sample of the ranks in an index of the repeated block."""
    check("answers", len(answers), len(positions))
    whole = int.from_bytes(bench.block, "little")
    for line in bench.rng.sample(range(len(positions)), 100):
        blocks, rest = divmod(positions[line], BLOCK * 8)
        rank = blocks * whole.bit_count() + (whole & ((1 << rest) - 1)).bit_count()
        check(f"rank on line {line}", int(answers[line]), rank)


def build(bench: Bench) -> Iterator[Row]:
    bench.write("big", bench.block, bench.blocks)
    bench.write("small", bench.block, bench.blocks // 10)
    big, small, copy = bench.race(
        ('"$SPIDER" build -q big big.spdr', "big.spdr"),
        ('"$SPIDER" build -q small small.spdr', "small.spdr"),
        ("cp --reflink=never big copy && sync copy", "copy"),
    )
    bench.check_index("big.spdr", bench.blocks * BLOCK * 8, bench.blocks * count_ones(bench.block))
    bench.shell('"$SPIDER" export big.spdr - | cmp - big')
    detail = f"{big:.2f} s; `cp` and `sync` {copy:.2f} s"
    yield Row(f"`build` of {bench.size}, synced", detail, big / copy, "×", 1.5)
    yield Row("ten times the input", f"{big:.2f} s; {small:.3f} s", big / small, "×", 12)


def prepare_index(bench: Bench) -> None:
    bench.write("big", bench.block, bench.blocks)
    bench.shell('"$SPIDER" build -q big big.spdr')


def verify(bench: Bench) -> Iterator[Row]:
    prepare_index(bench)
    verify, crc = bench.race(('"$SPIDER" verify big.spdr', ""), ("cksum big.spdr", ""))
    detail = f"{verify:.3f} s; `cksum` {crc:.3f} s"
    yield Row(f"`verify` of {bench.size}", detail, verify / crc, "×", 2)


def query(bench: Bench) -> Iterator[Row]:
    prepare_index(bench)
    # A million different positions are far more cache lines than the caches hold.
    positions = [bench.rng.randrange(bench.blocks * BLOCK * 8) for _ in range(bench.blocks * 1000)]
    bench.write("queries", "".join(f"{at}\n" for at in positions).encode(), 10)
    (seconds,) = bench.race(('"$SPIDER" query big.spdr rank < queries > answers', "answers"))
    check_ranks(bench, positions * 10, (bench.folder / "answers").read_bytes().split())
    lines = 10 * len(positions)
    what = f"`query` rank, {lines:,} lines"
    yield Row(what, f"{seconds:.2f} s", seconds / lines * 1e9, " ns a line", 100)


def one_bit_a_byte(bench: Bench) -> Iterator[Row]:
    bits = bench.blocks * BLOCK
    flags = bench.block.translate(b"\0\1" * 128)
    header = f"{{'descr': '|b1', 'fortran_order': False, 'shape': ({bits},), }}"
    bench.write("big", bench.block, bench.blocks)
    bench.write("a.npy", flags, bench.blocks, b"\x93NUMPY\1\0v\0" + f"{header:117}\n".encode())
    inputs = [
        ("`--ones a-nA-N`", "big --ones a-nA-N", b"abcdefghijklmnABCDEFGHIJKLMN"),
        ("`--ones ACGTacgt`", "big --ones ACGTacgt", b"ACGTacgt"),
        ("boolean `.npy`", "a.npy", b""),
    ]
    builds = [
        (f'"$SPIDER" build -q {args} {at}.spdr', f"{at}.spdr")
        for at, (_, args, _) in enumerate(inputs)
    ]
    *times, read = bench.race(*builds, ("cat big > /dev/null", ""))
    for at, ((what, _, members), seconds) in enumerate(zip(inputs, times, strict=True)):
        ones = sum(map(bench.block.count, members)) if members else flags.count(1)
        bench.check_index(f"{at}.spdr", bits, bench.blocks * ones)
        detail = f"{seconds:.2f} s; `cat` {read:.2f} s"
        target = min(1, bits / read / 2e9)
        yield Row(f"{what}, {bench.size}", detail, bits / seconds / 1e9, " GB/s", target, False)


def positions(bench: Bench) -> Iterator[Row]:
    count = bench.blocks * 50_000
    bench.shell(f"seq 0 19 {19 * (count - 1)} > list")
    (seconds,) = bench.race(('"$SPIDER" build -q list a.spdr --format positions', "a.spdr"))
    bench.check_index("a.spdr", 19 * (count - 1) + 1, count)
    bench.shell('"$SPIDER" export a.spdr - --format positions | cmp - list')
    what = f"sorted list, {count:,} positions"
    yield Row(what, f"{seconds:.2f} s", count / seconds / 1e6, " M/s", 20, False)


def piped_heap(bench: Bench, blocks: int, flags: str) -> Row:
    """Builds under a cap on the heap. The peak shown is of all resident memory."""
    bound = 64 * MIB + blocks * BLOCK // 100
    child = subprocess.Popen(
        [bench.environment["SPIDER"], "build", "-q", "-", "a.spdr", *flags.split()],
        stdin=subprocess.PIPE,
        cwd=bench.folder,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (bound, bound)),
    )
    assert child.stdin is not None
    with child.stdin:
        for _ in range(blocks):
            child.stdin.write(bench.block)
    # The count that wait4 gives would start from this process's own size.
    peak = 0
    while child.poll() is None:
        for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                peak = int(line.split()[1]) * 1024
        time.sleep(0.0005)
    check("exit status", child.returncode, 0)
    bench.check_index("a.spdr", blocks * BLOCK * 8, blocks * count_ones(bench.block))
    (bench.folder / "a.spdr").unlink()
    what = f"peak memory, {blocks * BLOCK * 8:.0e} bits from a pipe".replace("e+0", "e")
    return Row(what.replace("e+", "e"), f"`{flags}`", peak / MIB, " MiB", bound / MIB)


def heap(bench: Bench) -> Iterator[Row]:
    yield piped_heap(bench, bench.blocks, VARIANTS[0])


def huge(bench: Bench) -> Iterator[Row]:
    for flags in VARIANTS:
        yield piped_heap(bench, 5 * bench.blocks, f"{flags} --select0")
