"""Every query agrees with the oracle, whatever form its argument takes."""

import sys
import threading
from typing import Any

import numpy as np
import pytest
from oracle import Bits, answers, pack, random_bits, same

import spider_index

BITS = random_bits(1000)
INDEX = spider_index.build(BITS)
ANSWERS = answers(BITS)

INPUTS = {
    "empty": np.zeros(0, bool),
    "zeros": np.zeros(497, bool),
    "ones": np.ones(513, bool),
    "half": random_bits(140_001),
    "sparse": random_bits(140_001, 0.0002),
    "runs": np.repeat(random_bits(30), 5003),
}
VARIANTS: list[dict[str, Any]] = [
    {},
    {"select_levels": 1, "select0": True},
    {"layout": "plain"},
    {"layout": "plain", "select_levels": 2},
    {"sidecar": True},
]


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
@pytest.mark.parametrize("bits", INPUTS.values(), ids=INPUTS.keys())
def test_every_query_agrees_with_the_oracle(bits: Bits, variant: dict[str, Any]) -> None:
    index = spider_index.build(raw=pack(bits), len=bits.size, **variant)
    ones = int(bits.sum())
    assert (len(index), index.count_ones()) == (bits.size, ones)
    assert index.count_zeros() == bits.size - ones
    for name, expected in answers(bits).items():
        query, limit = getattr(index, name), expected.size
        same(query(np.arange(limit)), expected, np.bool_ if name == "get" else np.int64)
        for argument in range(0, limit, 1 + limit // 50):
            wanted = None if expected[argument] == -1 else expected[argument].item()
            assert (query(argument), type(query(argument))) == (wanted, type(wanted))
        for wrong in limit, [limit]:
            with pytest.raises(IndexError, match=f" {limit} is out of"):
                query(wrong)


def test_get_rank1_gives_the_bit_and_its_rank() -> None:
    for positions in np.arange(1000).reshape(10, 100), np.array(7):
        bits, ranks = INDEX.get_rank1(positions)
        same(bits, BITS[positions], np.bool_)
        same(ranks, ANSWERS["rank1"][positions])
    assert INDEX.get_rank1(999) == (BITS[999], BITS[:999].sum())
    with pytest.raises(IndexError):
        INDEX.get_rank1(1000)


def test_count_ones_in_broadcasts() -> None:
    edges = [0, 1, 499, 1000]
    expected = [[BITS[start:stop].sum() for stop in edges] for start in edges]
    same(INDEX.count_ones_in([[edge] for edge in edges], edges), expected)
    same(INDEX.count_ones_in(1, edges), expected[1])
    assert [[INDEX.count_ones_in(start, stop) for stop in edges] for start in edges] == expected
    with pytest.raises(IndexError, match="1001"):
        INDEX.count_ones_in(0, [1001])
    with pytest.raises(ValueError, match="broadcast"):
        INDEX.count_ones_in([1, 2], [1, 2, 3])


def test_get_bits_reads_up_to_64() -> None:
    number = int.from_bytes(pack(BITS), "little")
    positions, widths = list(range(0, 937, 13)), [0, 1, 33, 64]
    expected = [[number >> at & (1 << width) - 1 for at in positions] for width in widths]
    same(INDEX.get_bits(positions, [[width] for width in widths]), expected, np.uint64)
    assert [[INDEX.get_bits(at, width) for at in positions] for width in widths] == expected
    wrong: Any
    for wrong in (937, 64), ([937], 64), (0, 65), (0, [2**32]), (0, -1):
        with pytest.raises(IndexError):
            INDEX.get_bits(*wrong)


GRID = np.arange(120).reshape(4, 5, 6)
FORMS = {
    **{name: GRID.astype(name) for name in "i1 u1 i2 u2 i4 u4 i8 u8 q Q >i2 >u4 >i8 >u8 O".split()},
    "0-d": np.array(5),
    "empty": np.zeros((3, 0), np.int32),
    "strided": GRID[::2, 1:, ::3],
    "backwards": GRID.ravel()[::-1],
    "fortran": np.asfortranarray(GRID),
    "broadcast": np.broadcast_to(np.arange(3), (4, 3)),
    "unaligned": np.frombuffer(b"x" + GRID.tobytes(), GRID.dtype, offset=1),
    "field": np.array([(1, 7), (2, 9)], [("a", "u1"), ("b", "i8")])["b"],
    "nothing masked": np.ma.masked_array([1, 2]),
    "list": [[1, 2], [3, 4]],
    "empty list": [],
    "mixed list": [np.uint64(1), np.int64(2), 3],
    "tuple": (9, 1),
    "range": range(3, 50, 7),
    "memoryview": np.arange(5, dtype=np.uint16).data,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS.keys())
def test_any_integer_array_gives_its_own_shape(form: Any) -> None:
    for name, expected in ANSWERS.items():
        same(getattr(INDEX, name)(form), expected[np.array(form, np.int64)], expected.dtype.type)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int32, np.int64, np.uint64])
def test_a_numpy_scalar_gives_an_int(kind: Any) -> None:
    answer: object = INDEX.rank1(kind(100))
    assert (type(answer), answer) == (int, BITS[:100].sum())


@pytest.mark.parametrize(
    ("wrong", "shown"),
    [
        (-1, -1),
        (10**30, 10**30),
        (np.int8(-3), -3),
        ([0, -(2**63)], -(2**63)),
        ([1, 10**30], 10**30),
        ([2**63, -1], 2**63),
        (np.array([-2], np.int16), -2),
        (np.array([2**32 - 1], np.uint32), 2**32 - 1),
        (np.array([2**64 - 1], ">u8"), 2**64 - 1),
        (np.append(np.zeros(10_000, int), 5000), 5000),
    ],
)
def test_negative_and_huge_numbers_are_out_of_range(wrong: Any, shown: int) -> None:
    for name in ANSWERS:
        with pytest.raises(IndexError, match=f"{shown} is out of"):
            getattr(INDEX, name)(wrong)


@pytest.mark.parametrize(
    "wrong",
    [1.0, np.float32(1), [1.5], np.ones(2), True, np.True_, [True], BITS, None, "1", b"1", {1}]
    + [[1, None], np.array([1], "m8[s]"), np.timedelta64(1, "s"), np.array(1.0)],
)
def test_only_integers_are_queries(wrong: Any) -> None:
    with pytest.raises(TypeError, match="expected an integer"):
        INDEX.rank1(wrong)


def test_masked_values_are_not_read() -> None:
    with pytest.raises(ValueError, match="masked"):
        INDEX.rank1(np.ma.masked_array([1, 2], [False, True]))


def test_an_index_is_a_sequence_of_bits() -> None:
    index: Any = INDEX
    assert list(index) == BITS.tolist()
    for kind in int, np.int64:
        assert [index[kind(at)] for at in range(-1000, 0)] == BITS.tolist()
    for wrong in -1001, 1000, [-1]:
        with pytest.raises(IndexError):
            index[wrong]
    with pytest.raises(TypeError, match="arange"):
        index[1:3]


def test_other_threads_run_during_a_batch() -> None:
    positions, go, ran = np.zeros(1 << 20, np.int64), threading.Event(), threading.Event()

    def run() -> None:
        go.wait()
        ran.set()

    other = threading.Thread(target=run)
    interval = sys.getswitchinterval()
    # With so long an interval, the other thread runs only if this one lets go of the GIL.
    sys.setswitchinterval(1000)
    try:
        INDEX.rank1(positions)
        other.start()
        go.set()
        assert any(INDEX.rank1(positions).size and ran.is_set() for _ in range(1000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_in_is_refused_since_it_could_mean_a_position_or_a_bit() -> None:
    with pytest.raises(TypeError, match="ambiguous"):
        _ = 9 in INDEX
