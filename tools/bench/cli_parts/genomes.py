"""Intervals and genomes, beside bedtools."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from .harness import BLOCK, MIB, Bench, Row, check

# From Debian's bedtools and bedtools-test.
SHARE = Path("/usr/share/bedtools")
GENOME = SHARE / "genomes/human.hg19.genome"
EXONS = SHARE / "data/refseq.chr1.exons.bed.gz"
REPEATS = SHARE / "data/simpleRepeats.chr1.bed.gz"


def write_bed(bench: Bench, name: str, count: int, widest: int, chromosomes: int = 24) -> None:
    """Random intervals in no order, on the first chromosomes of the genome."""
    sizes = [line.split() for line in GENOME.read_text().splitlines()[:chromosomes]]
    with open(bench.folder / name, "w") as file:
        for chromosome, size in bench.rng.choices(sizes, [int(size) for _, size in sizes], k=count):
            start = int(bench.rng.random() * (int(size) - widest))
            file.write(f"{chromosome}\t{start}\t{start + 1 + int(bench.rng.random() * widest)}\n")


def count_windows(bench: Bench, what: str, bed: str) -> Row:
    """Races the count of the bases of `bed` in each line of windows.bed."""
    bench.shell(f'"$SPIDER" build -q {bed} a.spdr --genome {GENOME}')
    ours, theirs = bench.race(
        ('"$SPIDER" query a.spdr count < windows.bed > counts', "counts"),
        (f"bedtools coverage -a windows.bed -b {bed} > coverage", "coverage"),
    )
    lines = bench.check_same(f"counts of {what}", "cat counts", "cut -f 5 coverage")
    detail = f"{ours:.3f} s; `bedtools coverage` {theirs:.2f} s"
    return Row(f"`count`, {lines:,} windows, {what}", detail, theirs / ours, "× as fast", 5, False)


def windows(bench: Bench) -> Iterator[Row]:
    write_bed(bench, "windows.bed", bench.blocks * 1000, 1000, chromosomes=1)
    yield count_windows(bench, "the exons of chr1", str(EXONS))
    write_bed(bench, "windows.bed", bench.blocks * 1000, 1000)
    write_bed(bench, "random.bed", bench.blocks * 300, 300)
    yield count_windows(bench, "24 chromosomes", "random.bed")


def real(bench: Bench) -> list[Row]:
    """Times nothing: real exons and repeats must give the lines that bedtools gives."""
    for name, path in [("exons", EXONS), ("repeats", REPEATS)]:
        bench.shell(f'"$SPIDER" build -q {path} {name}.spdr --genome {GENOME}')
        bench.shell(f"bedtools sort -i {path} | bedtools merge > {name}.bed")
        bench.check_same(name, f'"$SPIDER" export {name}.spdr - --format bed', f"cat {name}.bed")
    either = "cat exons.bed repeats.bed | bedtools sort | bedtools merge"
    both = "bedtools intersect -a exons.bed -b repeats.bed"
    for operation, theirs in [
        ("and exons.spdr repeats.spdr", both),
        ("or exons.spdr repeats.spdr", either),
        ("minus exons.spdr repeats.spdr", "bedtools subtract -a exons.bed -b repeats.bed"),
        (
            "xor exons.spdr repeats.spdr",
            f"{both} > b.bed; {either} | bedtools subtract -a - -b b.bed",
        ),
        ("not exons.spdr", f"bedtools complement -i exons.bed -g {GENOME}"),
    ]:
        ours = f'"$SPIDER" combine -q {operation} c.spdr && "$SPIDER" export c.spdr - --format bed'
        bench.check_same(operation, ours, theirs)

    write_bed(bench, "points.bed", bench.blocks * 100, 1, chromosomes=1)
    bench.shell("bedtools sort -i points.bed > sorted.bed")
    # The base of the closest exon that is closest. Of two as close, the first is the lower.
    base = "awk '{ print $2 < $5 ? $5 : $2 < $6 ? $2 : $6 - 1 }'"
    theirs = f"bedtools closest -a sorted.bed -b exons.bed -t first | {base}"
    bench.check_same("nearest", '"$SPIDER" query exons.spdr nearest < sorted.bed', theirs)
    return []


def bed(bench: Bench) -> Iterator[Row]:
    count = bench.blocks * 5000
    write_bed(bench, "unsorted.bed", count, 300)
    bench.shell("LC_ALL=C sort -k 1,1 -k 2,2n unsorted.bed > sorted.bed")
    build = '"$SPIDER" build -q {0}.bed {0}.spdr'.format
    ours, theirs = bench.race(
        (build("sorted"), "sorted.spdr"), ("bedtools merge -i sorted.bed > merged", "merged")
    )
    export = '"$SPIDER" export {}.spdr - --format bed'.format
    bench.check_same("merged intervals", export("sorted"), "cat merged")
    detail = f"{ours:.2f} s; `bedtools merge` {theirs:.2f} s"
    yield Row(f"sorted BED, {count:,} lines", detail, ours / theirs, "×", 0.5)

    streamed, held = bench.peak(build("sorted")), bench.peak(build("unsorted"))
    in_order = f"{export('unsorted')} | LC_ALL=C sort -s -k 1,1"
    bench.check_same("unsorted intervals", in_order, "cat merged")
    yield Row("peak memory, sorted BED", "", streamed / MIB, " MiB", 64)
    detail = f"{held / MIB:.0f} MiB, less that of sorted BED"
    yield Row("peak memory, unsorted BED", detail, (held - streamed) / count, " bytes a line", 16)


def fasta(bench: Bench) -> Iterator[Row]:
    """Twenty records of 60 bases a line, with a gap in each million."""
    bases = bench.block.translate(b"ACGTacgt" * 32)[:950_000] + b"N" * 10_000
    lines = b"\n".join(re.findall(rb".{60}", bases)) + b"\n"
    with open(bench.folder / "genome.fa", "wb") as file:
        for record in range(20):
            file.write(b">%d of 20\n" % record + lines * (bench.blocks // 20))
    build = '"$SPIDER" build -q genome.fa {0}.spdr --format {0} {1}'.format
    for members, layout in [("Nn", " --layout auto"), ("Nn", ""), ("GCgc", "")]:
        flags = f"--ones {members}{layout}"
        ours, plain = bench.race(
            *((build(kind, flags), f"{kind}.spdr") for kind in ("fasta", "bytes"))
        )
        infos = map(json.loads, bench.shell('"$SPIDER" info fasta.spdr --json').splitlines())
        counts = (len(bases), sum(map(bases.count, members.encode())))
        expected = [[str(at), *(bench.blocks // 20 * n for n in counts)] for at in range(20)]
        check(flags, [[info["name"], info["len"], info["ones"]] for info in infos], expected)
        detail = f"{ours:.2f} s; `--format bytes` {plain:.2f} s"
        size = f"{len(lines) * bench.blocks / BLOCK / 1000:.2g} GB"
        yield Row(f"FASTA, {size}, `{flags}`", detail, ours / plain, "×", 2)
    yield Row("peak memory, FASTA", "", bench.peak(build("fasta", "--ones GCgc")) / MIB, " MiB", 64)


def scaffolds(bench: Bench) -> Iterator[Row]:
    """Ten times the indexes should take ten times as long."""
    counts = [bench.blocks * 100, bench.blocks * 10]
    for count in counts:
        records = (f">s{at}\n{'ACGT' * (at % 15)}\nNNNNN{'ACGT' * 14}\n" for at in range(count))
        bench.write(f"{count}.fa", "".join(records).encode(), 1)
        rows = (f"s{at}\t{at % 15 * 4}\t{at % 15 * 4 + 5}\n" for at in range(count))
        bench.write(f"{count}.bed", "".join(rows).encode(), 1)
    for what, command, output in [
        ("`build` from FASTA", "build -q @.fa @-fa.spdr --format fasta --ones N", "@-fa.spdr"),
        ("`build` from BED", "build -q @.bed @-bed.spdr", "@-bed.spdr"),
        ("`info`", "info @-bed.spdr", ""),
        ("`verify`", "verify @-bed.spdr", ""),
    ]:
        script = f'"$SPIDER" {command}'
        many, few = bench.race(
            *((script.replace("@", str(n)), output.replace("@", str(n))) for n in counts)
        )
        detail = f"{many:.2f} s; for a tenth {few:.3f} s"
        yield Row(f"{what}, {counts[0]:,} scaffolds", detail, many / few, "×", 12)
    for source in ("fa", "bed"):
        ours = f'"$SPIDER" export {counts[0]}-{source}.spdr - --format bed'
        bench.check_same(f"scaffolds from .{source}", ours, f"cat {counts[0]}.bed")
