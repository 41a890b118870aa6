"""One index for each value of a column, against a scan of its rows."""

import pickle
import random
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from spider_index import IndexFile, build

TEXTS = [
    "NA",
    "Peru",
    "a text of over twelve bytes",
    "twelve bytes",
    "Côte d'Ivoire",
    'a "b", c',
    " x",
]
NUMBERS = [0, 7, -1, 127, -128]


def rows_of(values: list[Any], count: int = 700) -> list[Any]:
    return random.Random(count).choices(values, k=count)


def assert_indexes(rows: list[Any], **given: Any) -> None:
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        file = build(**given)
    expected: dict[str, list[int]] = {}
    for row, value in enumerate(rows):
        expected.setdefault("" if value is None else str(value), []).append(row)
    missing = len(expected.pop("", []))
    assert [(name, index.ones().tolist()) for name, index in file.items()] == [*expected.items()]
    assert {len(index) for index in file.values()} == {len(rows)}
    assert [f"{missing:,} rows" in str(note.message) for note in notes] == [True] * (missing > 0)


def arrow_forms(array: pa.Array) -> list[Any]:
    padded = pa.concat_arrays([array[:3], array])
    return [array, padded[3:], pa.chunked_array([array[:9], array[:0], array[9:]])]


@pytest.mark.parametrize("gaps", [[], [None, ""]])
def test_text_from_every_library(gaps: list[Any]) -> None:
    rows = rows_of(TEXTS + gaps)
    kinds = pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.binary_view()
    arrays = [pa.array(rows, kind) for kind in kinds]
    arrays += [arrays[0].dictionary_encode(null_encoding=how) for how in ("mask", "encode")]
    filled = [row or "" for row in rows]
    for column in [
        *(form for array in arrays for form in arrow_forms(array)),
        *(
            pl.Series(rows, dtype=kind)
            for kind in (pl.String, pl.Categorical, pl.Enum(["", "unused", *TEXTS]))
        ),
        *(
            pd.Series(rows, dtype=kind)
            for kind in (object, "category", "string[python]", "string[pyarrow]")
        ),
        pd.Series(rows, dtype=pd.ArrowDtype(pa.string())),
        pd.Categorical(rows, ["unused\n", "", *TEXTS]),
        pd.Index(rows),
        np.array(filled),
        np.array([row.encode() for row in filled]),
        np.array(rows, object),
        rows,
    ]:
        assert_indexes(rows, by_value=column)


@pytest.mark.parametrize("gaps", [[], [None]])
def test_integers_from_every_library(gaps: list[Any]) -> None:
    rows = rows_of(NUMBERS + gaps)
    arrays = [pa.array(rows, kind) for kind in (pa.int8(), pa.int16(), pa.int32(), pa.int64())]
    masked = np.ma.masked_array([row or 0 for row in rows], [row is None for row in rows], ">i2")
    for column in [
        *(
            form
            for array in [*arrays, arrays[3].dictionary_encode()]
            for form in arrow_forms(array)
        ),
        pl.Series(rows),
        *(pd.Series(rows, dtype=kind) for kind in (None, "Int8", "category", "int64[pyarrow]")),
        pa.array(rows, pa.float64()),
        masked,
        np.repeat(masked, 2)[::2],
        rows,
    ]:
        assert_indexes(rows, by_value=column)


def test_the_ends_of_each_type() -> None:
    for kind in "i1 u1 i2 u2 i4 u4 i8 u8".split():
        rows = [np.iinfo(kind).max, np.iinfo(kind).min, np.iinfo(kind).max]
        for column in np.array(rows, kind), pa.array(np.array(rows, kind)):
            assert_indexes(rows, by_value=column)


def test_a_long_column_goes_to_a_file(tmp_path: Path) -> None:
    rows = rows_of([*range(40), *[40] * 60, None], 1_100_000)
    for column in pd.Series(rows, dtype="category"), pa.array(rows):
        assert_indexes(rows, by_value=column, path=tmp_path / "out.spdr")
    file = IndexFile(tmp_path / "out.spdr")
    assert [file[name].info()["layout"] for name in ("0", "40")] == ["sparse", "interleaved"]
    file = build(by_value=["a"], path=tmp_path / "out.spdr", layout="plain")
    assert pickle.loads(pickle.dumps(file))["a"].info()["layout"] == "plain"


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"by_value": ["a", None, "b\n"]}, ValueError, "row 2, counted from 0: 'b.n' cannot name"),
        ({"by_value": pa.array(["a", "a", "b" * 1025]).dictionary_encode()}, ValueError, "row 2"),
        ({"by_value": pd.Categorical(["a", "\0"])}, ValueError, "row 1"),
        ({"by_value": ["a", "\ud800"]}, ValueError, "row 1"),
        ({"by_value": [1, 2.5]}, TypeError, "row 1.*float"),
        ({"by_value": pa.array([True])}, TypeError, "booleans as `bits`"),
        ({"by_value": np.array(["2020"], "M8[ns]")}, TypeError, "text or integers"),
        ({"by_value": pd.Series(pd.to_datetime(["2020"]))}, TypeError, "text or integers"),
        ({"by_value": pa.table({"a": [1]})}, TypeError, "one column"),
        ({"by_value": pd.DataFrame({"a": [1]})}, TypeError, "one column"),
        ({"by_value": "country"}, TypeError, "by_value=True"),
        ({"by_value": True}, TypeError, "exactly one"),
        ({"by_value": [1], "bits": [1]}, TypeError, "exactly one"),
        ({"by_value": [None, ""]}, ValueError, "no row has a value"),
        ({"by_value": [1], "name": "a"}, ValueError, "name="),
        ({"by_value": [1], "len": 5}, TypeError, "`len`"),
        ({"by_value": [1], "nulls": 0}, TypeError, "`nulls`"),
        ({"by_value": np.arange(1_000_001)}, ValueError, "row 1,000,000.*wavelet matrix"),
    ],
)
def test_mistakes_leave_nothing(given: Any, error: Any, words: str, tmp_path: Path) -> None:
    with pytest.raises(error, match=words):
        build(**given, path=tmp_path / "out.spdr")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("values", [TEXTS, NUMBERS, [2**64 - 1, 5]])
def test_files_as_each_library_writes_them(values: list[Any], tmp_path: Path) -> None:
    rows, path = rows_of([*values, None]), tmp_path / "table"
    column = pa.array(rows, pa.uint64() if 5 in values else None)
    table = pa.table({"note": rows_of(["a\nb", "", "c,d"]), "value": column})
    plain = {"use_dictionary": False, "data_page_version": "2.0", "row_group_size": 300}
    deltas = {"value": "DELTA_LENGTH_BYTE_ARRAY" if values is TEXTS else "DELTA_BINARY_PACKED"}
    frame: Any = pl.from_arrow(table)
    for write in [
        lambda: pq.write_table(table, path),
        lambda: pq.write_table(table, path, **plain),
        lambda: pq.write_table(table, path, **plain, column_encoding=deltas),
        lambda: frame.write_parquet(path),
        lambda: frame.write_csv(path),
        lambda: frame.write_csv(path, separator="\t", line_terminator="\r\n", include_bom=True),
        lambda: frame.write_csv(path, separator=";", quote_style="always"),
        lambda: frame.select("value").write_csv(path),
        lambda: table.to_pandas(types_mapper=pd.ArrowDtype).to_csv(path),
    ]:
        write()
        assert_indexes(rows, file=path, column="value", by_value=True)


def test_a_dictionary_of_a_dictionary_is_not_named_by_its_codes():
    inner = pa.array(["a", "b"]).dictionary_encode()
    with pytest.raises(ValueError, match="array"):
        build(by_value=pa.DictionaryArray.from_arrays(pa.array([1, 0, 1], pa.int8()), inner))
