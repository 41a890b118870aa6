"""Writes the Parquet files of this folder. It needs pyarrow, polars and duckdb."""

import datetime
import decimal

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq

flag = [i * i % 7 < 2 for i in range(700)]
table = pa.table(
    {
        "flag": flag,
        "int": pa.array(map(int, flag), pa.int32()),
        "holes": [None if i % 5 == 0 else bit for i, bit in enumerate(flag)],
        "pos": range(0, 2100, 3),
    }
)


def write(name, codec, encoding=None, **options):
    if encoding:
        options |= {"use_dictionary": False, "column_encoding": {"int": encoding, "pos": encoding}}
    pq.write_table(table, f"{name}.parquet", compression=codec, store_schema=False, **options)


write("snappy", "snappy", row_group_size=300)
write("gzip-v2", "gzip", data_page_version="2.0", data_page_size=50, write_batch_size=250)
write("brotli", "brotli")
write("lz4-delta", "lz4", "DELTA_BINARY_PACKED")
write("none-split", "none", "BYTE_STREAM_SPLIT")
write("zstd-crc", "zstd", "PLAIN", write_page_checksum=True)
polars.from_arrow(table).write_parquet("polars.parquet")
for name, version in [("duckdb", "V1"), ("duckdb-v2", "V2")]:
    duckdb.from_arrow(table).query("t", f"copy t to '{name}.parquet' (parquet_version {version})")

types = {
    "uint8": pa.array([0, None, 1], pa.uint8()),
    "uint32": pa.array([4_000_000_000, 0, 1], pa.uint32()),
    "signed": pa.array([0, None, -1], pa.int16()),
    "float": [0.0, None, 1.0],
    "struct": [{"flag": False}, None, {"flag": None}],
    "nothing": pa.nulls(3),
    "list": [[True], [], [False]],
    "text": ["0", "1", "1"],
    "date": [datetime.date(1970, 1, 2)] * 3,
    "decimal": [decimal.Decimal("0.01")] * 3,
}
pq.write_table(pa.table(types), "types.parquet", store_schema=False, store_decimal_as_integer=True)
