"""BED, VCF and GFF files of bedtools' own tests, read by us and by bedtools."""

import re
from pathlib import Path

from .genomes import SHARE
from .harness import Bench, Row, check

# spec/INPUT.md says where we differ on purpose: structural variants, and intervals of no length.
ON_PURPOSE = re.compile(rb"SVLEN=|^\S+\t(\d+)\t\1\b", re.MULTILINE)


def compare(bench: Bench, path: Path, split: bool) -> None:
    """The index must hold what `merge` gives, and meet the rows that `intersect -c` says."""
    ours, theirs = ("--split", "-split") if split else ("", "")
    rows = f"bedtools bed12tobed6 -i {path}" if split else f"cat {path}"
    bench.shell(f'"$SPIDER" build -q --force {path} a.spdr {ours}')
    merged = f"{rows} | bedtools sort -header | bedtools merge | sort"
    bench.check_same(str(path), '"$SPIDER" export a.spdr - --format bed | sort', merged)

    # Every other merged interval, and the base after each, so that some rows are missed.
    halves = r"""awk '{ printf "%s\t%s\t%.0f\n", $1, NR % 2 ? $2 : $3, $3 + 1 }'"""
    bench.shell(f'{merged} | {halves} > b.bed && "$SPIDER" build -q --force b.bed b.spdr')
    meets = "awk '{ print ($NF > 0) }'"
    bench.check_same(
        f"{path} as queries",
        f'"$SPIDER" query -q b.spdr count {ours} < {path} | {meets}',
        f"bedtools intersect -c {theirs} -a {path} -b b.bed 2> /dev/null | {meets}",
    )


def formats(bench: Bench) -> list[Row]:
    """Times nothing."""
    seen = set()
    for path in sorted((SHARE / "test").glob("*/*")):
        if path.suffix not in (".bed", ".bed12", ".vcf", ".gff") or path.stat().st_size > 300_000:
            continue
        text = path.read_bytes()
        # These are none if bedtools refuses the file.
        sort, intersect = f"bedtools sort -i {path}", f"bedtools intersect -u -a {path} -b {path}"
        rows = bench.shell(f"({sort} > /dev/null && {intersect} > rows && cat rows) 2> log; true")
        if rows and not ON_PURPOSE.search(text):
            has_blocks = path.suffix.startswith(".bed") and rows.count(b"\t") == 11 * rows.count(
                b"\n"
            )
            for split in {False, has_blocks}:
                compare(bench, path, split)
                seen.add(path.suffix[:4] + " split" * split)
    check("the kinds of file", seen, {".bed", ".bed split", ".vcf", ".gff"})
    return []
