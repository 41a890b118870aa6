"""A table in a file, as a matrix of one column and as an index for each of its values."""

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from spider_index import IndexFile, InvalidIndexError, WaveletMatrix, build


def test_a_matrix_is_built_from_a_file(tmp_path):
    table, path = tmp_path / "a.csv", tmp_path / "matrix"
    table.write_text("id,price\n1,70000\n2,\n3,5\n")
    matrix = WaveletMatrix.build(file=table, path=path, column="price", nulls=0, arity=4)
    assert (np.asarray(matrix).tolist(), matrix.arity) == ([70000, 0, 5], 4)
    for exception, words, mistake in [
        (ValueError, "nulls=0", lambda: WaveletMatrix.build(file=table, column=2)),
        (TypeError, "file=", lambda: WaveletMatrix.build(table)),
        (TypeError, "either", lambda: WaveletMatrix.build([1], file=table)),
        (ValueError, "go with `file`", lambda: WaveletMatrix.build([1], column="price")),
        (ValueError, "force=True", lambda: WaveletMatrix.build(file=path, path=table)),
    ]:
        with pytest.raises(exception, match=words):
            mistake()


def test_partitions_number_their_rows_as_pyarrow_and_polars_do(tmp_path):
    rows = {
        "month": [n % 12 + 1 for n in range(500)],
        "land": [["a/b", "x", "x-y", None, "é ="][n % 5] for n in range(500)],
        "id": range(500),
    }
    folder = tmp_path / "table"
    pq.write_to_dataset(pa.table(rows), folder, partition_cols=["month", "land"])
    months = build(file=folder, column="month", by_value=True)
    with pytest.warns(UserWarning, match="without a value"):
        lands = build(file=folder, column="land", by_value=True)
    orders = [
        pq.read_table(folder, partitioning=None)["id"].to_numpy(),
        pl.read_parquet(folder, hive_partitioning=True)["id"].to_numpy(),
    ]
    for column, file in [("month", months), ("land", lands)]:
        for value in set(rows[column]) - {None}:
            right = [n for n in range(500) if rows[column][n] == value]
            assert [sorted(ids[file[value].ones()]) for ids in orders] == [right, right]
    assert np.int8(12) in months and 13 not in months and True not in months


def test_many_parts_are_in_the_order_in_which_pyarrow_reads_them_back(tmp_path):
    limits = {"max_rows_per_file": 1, "max_rows_per_group": 1}
    ds.write_dataset(pa.table({"id": range(12)}), tmp_path, format="parquet", **limits)
    with pytest.warns(UserWarning, match="as pyarrow, polars and DuckDB read them"):
        ids = np.asarray(WaveletMatrix.build(file=tmp_path)).tolist()
    assert ids == pq.read_table(tmp_path)["id"].to_pylist() == list(pl.read_parquet(tmp_path)["id"])


def test_a_file_of_indexes_is_verified_whole(tmp_path):
    build({"a": [1] * 5000, "b": [1, 0] * 2500}, tmp_path / "file").verify()
    damaged = bytearray((tmp_path / "file").read_bytes())
    damaged[damaged.rindex(b"\x55" * 8)] = 0
    with pytest.raises(InvalidIndexError, match="checksum"):
        IndexFile(bytes(damaged)).verify()
