"""Other libraries' arrays give their own bits, and a missing value is never guessed."""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from bitarray import bitarray, frozenbitarray
from oracle import assert_holds, random_bits

from spider_index import build

BITS = random_bits(1003)
MISSING = random_bits(1003, 0.1, seed=2)


def chunked(array: pa.Array) -> pa.ChunkedArray:
    return pa.chunked_array([array[:0], array[:13], array[13:14], array[14:]])


def sliced(array: pa.Array) -> pa.Array:
    """Nulls lie on both sides of the slice, in its first and last bytes."""
    return pa.concat_arrays([pa.nulls(11, pa.bool_()), array, pa.nulls(5, pa.bool_())])[11:-5]


# Each makes its form from an Arrow array.
FORMS: dict[str, Callable[[pa.Array], Any]] = {
    "arrow": lambda array: array,
    "arrow, sliced": sliced,
    "arrow, chunked": lambda array: chunked(sliced(array)),
    "arrow, integers": lambda array: array.cast(pa.int8()),
    "polars": pl.Series,
    "polars, chunked": lambda array: pl.from_arrow(chunked(sliced(array)), rechunk=False),
    "polars, frame": lambda array: pl.DataFrame({"flag": array}),
    "pandas": lambda array: array.to_pandas(),
    "pandas, nullable": lambda array: pd.Series(array.to_pylist(), dtype="boolean"),
    "pandas, array": lambda array: pd.array(array.to_pylist(), dtype="boolean"),
    "pandas, integers": lambda array: pd.Series(array.to_pylist(), dtype="boolean").astype("Int8"),
    "pandas, arrow": lambda array: pd.Series(pd.arrays.ArrowExtensionArray(chunked(array))),
    "pandas, frame": lambda array: pd.DataFrame({"flag": array.to_pylist()}, dtype="boolean"),
    "list": lambda array: array.to_pylist(),
    "floats": lambda array: np.array(array.to_pylist(), float),
    "masked": lambda array: np.ma.masked_array(BITS, np.asarray(array.is_null())),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS.keys())
def test_every_form_gives_its_bits_and_needs_its_nulls_explained(form: Any) -> None:
    whole, holed = form(pa.array(BITS)), form(pa.array(BITS, mask=MISSING))
    assert_holds(build(whole), BITS)
    assert_holds(build(chunks=[whole, whole], len=1500), np.tile(BITS, 2)[:1500])
    assert_holds(build(holed, nulls=0), BITS & ~MISSING)
    assert_holds(build(holed, nulls=1), BITS | MISSING)
    first = int(np.argmax(MISSING))
    assert_holds(build(holed, len=first), BITS[:first])
    with pytest.raises(ValueError, match="nulls=0"):
        build(holed, len=first + 1)


def test_packed_forms_are_not_unpacked() -> None:
    raw, length = np.random.default_rng(1).bytes(8 << 20), (64 << 20) - 3
    array = pa.Array.from_buffers(pa.bool_(), length, [None, pa.py_buffer(raw)], offset=3)
    expected = build(raw=raw, offset=3).info()
    in_pandas = pd.Series(pd.arrays.ArrowExtensionArray(array))
    for form in array, pl.Series(array), in_pandas, bitarray(buffer=raw, endian="little")[3:]:
        tracemalloc.start()
        try:
            assert build(form).info() == expected
            assert tracemalloc.get_traced_memory()[1] < len(raw)
        finally:
            tracemalloc.stop()


def test_polars_and_pandas_do_not_need_pyarrow() -> None:
    script = """
import sys; sys.modules["pyarrow"] = None
import pandas, polars, spider_index
for bits in polars.Series([True, None, False]), pandas.Series([True, None, False], dtype="boolean"):
    print(spider_index.build(bits, nulls=1).ones())
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script]).split(b"\n")[:2] == [b"[0 1]"] * 2
    )


@pytest.mark.parametrize(("endian", "order"), [("big", "msb"), ("little", "lsb")])
def test_a_bitarray_has_its_own_length_and_order(endian: str, order: Any) -> None:
    bits = bitarray(BITS.size, endian=endian)
    bits.setall(1)  # the pad bits too
    bits[np.flatnonzero(~BITS).tolist()] = 0
    form: Any
    for form in (
        {"bits": bits},
        {"raw": bits},
        {"raw": bits, "bit_order": order},
        {"raw": memoryview(bits)},
    ):
        assert_holds(build(**form), BITS)
    assert_holds(build(raw=bits, offset=5, len=1000), np.append(BITS[5:], [False] * 2))
    with pytest.warns(UserWarning, match="ignored"):
        assert_holds(build(raw=bits, bit_order="lsb" if order == "msb" else "msb"), BITS)


def test_a_sidecar_takes_a_little_endian_bitarray() -> None:
    assert_holds(build(raw=frozenbitarray(BITS.tolist(), endian="little"), sidecar=True), BITS)
    with pytest.raises(ValueError, match="little-endian"):
        build(raw=frozenbitarray(BITS.tolist(), endian="big"), sidecar=True)


def test_the_positions_of_a_vector_may_have_any_of_its_shapes() -> None:
    for positions in np.nonzero(BITS), np.argwhere(BITS), pa.array(np.flatnonzero(BITS)):
        assert_holds(build(positions=positions, len=BITS.size), BITS)


MISTAKES: list[tuple[dict[str, Any], type[Exception], str]] = [
    ({"raw": np.ones(8)}, TypeError, "float64"),
    ({"raw": np.ones(8, complex)}, TypeError, "complex"),
    ({"raw": np.array([1, None])}, TypeError, "object"),
    ({"raw": np.array(["1", "0"])}, TypeError, "U1"),
    ({"raw": np.zeros(2, "u1,f4")}, TypeError, "as `bits`"),
    ({"positions": np.nonzero(np.eye(3))}, ValueError, "flatnonzero"),
    ({"positions": np.nonzero([[0, 0], [0, 1]])}, ValueError, "flatnonzero"),
    ({"positions": np.argwhere(np.eye(3))}, ValueError, "flatnonzero"),
    ({"positions": [1], "nulls": 0}, TypeError, "nulls"),
    ({"bits": [1], "nulls": 2}, ValueError, "0 or 1"),
    ({"bits": [1], "column": 1}, TypeError, "only to `file`"),
    ({"bits": [1], "name": 1}, TypeError, "name must be a string"),
    ({"file": "a", "ones": [1]}, TypeError, "positions="),
    ({"bits": [True, None, "1"]}, TypeError, "str"),
    ({"bits": pa.array(["1"])}, TypeError, "str"),
    ({"bits": pd.Series([1, 2], dtype="Int8")}, ValueError, "found 2"),
    ({"bits": pl.DataFrame({"a": [True], "b": ["x"]})}, TypeError, "str"),
]


@pytest.mark.parametrize(("keywords", "kind", "words"), MISTAKES)
def test_what_is_not_bits_is_refused(keywords: Any, kind: type[Exception], words: str) -> None:
    with pytest.raises(kind, match=words):
        build(**keywords)
