"""Genome tables and folders of Parquet, through `build(file=...)`."""

import gzip
import io
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from spider_index import build

VCF = b"##fileformat=VCFv4.2\na\t2\t7\tAC\tG\t.\t.\t.\n"
MART = b"Gene\tChromosome name\tGene start (bp)\tGene end (bp)\nG\ta\t2\t3\n"
BED12 = b"a\t1\t9\tt\t0\t+\t1\t9\t0\t2\t1,1,\t0,7,\n"


@pytest.mark.filterwarnings("ignore:.*skipped 1 line")
@pytest.mark.parametrize(
    ("data", "keywords", "ones"),
    [
        (VCF, {}, [1, 2]),
        (gzip.compress(VCF), {}, [1, 2]),
        (b"a\t.\tgene\t2\t3\t.\t+\t.\t.\n", {}, [1, 2]),
        (MART, {"columns": (2, 3, 4), "one_based": True}, [1, 2]),
        (MART, {"columns": "chromosome name,3"}, [2]),
        (BED12, {"split": True}, [1, 8]),
    ],
    ids=range(6),
)
def test_a_genome_table_is_read(data: bytes, keywords: Any, ones: list[int]) -> None:
    assert list(build(file=io.BytesIO(data), **keywords)["a"].ones()) == ones


def test_a_remedy_is_a_keyword_and_the_text_of_a_file_stays_as_it_is() -> None:
    with pytest.raises(ValueError, match='use format="vcf"'):
        build(file=io.BytesIO(VCF), format="bed")
    with pytest.raises(ValueError, match="with columns=CHROM,START,END"):
        build(file=io.BytesIO(MART), format="bed")
    with pytest.warns(UserWarning, match="add split=True"):
        build(file=io.BytesIO(BED12), format="bed")
    with pytest.raises(ValueError, match="the header is 'a --len N'.* column=N"):
        build(file=io.BytesIO(b"a --len N\n1\n"), column="x")
    with pytest.raises(TypeError, match="`split` applies only to `file`"):
        build([True], split=True)


def test_a_folder_is_one_table_and_nan_is_missing(tmp_path: Path) -> None:
    pq.write_table(pa.table({"flag": [0.0, float("nan")]}), tmp_path / "part.10.parquet")
    pq.write_table(pa.table({"flag": [True, False]}), tmp_path / "part.9.parquet")
    (tmp_path / "_SUCCESS").touch()
    with pytest.warns(UserWarning, match="number the rows differently"):
        assert list(build(file=tmp_path, nulls=1).ones()) == [0, 3]
    with pytest.raises(ValueError, match="lies in the folder"):
        build(file=tmp_path, nulls=1, path=tmp_path / "part.9.parquet")
