"""Set expressions against NumPy's operators."""

import operator
import pickle
import random

import numpy as np
import pytest
from oracle import assert_holds, random_bits, same

import spider_index
from spider_index import Expression, SpiderIndex, build, intersection, union

LEN = 300_001
LAYOUTS = ["interleaved", "plain", "sparse", "runs"]
BITS = [random_bits(LEN, density, seed) for seed, density in enumerate([0.5, 0.9, 0.01, 0.1])]
RULES = {
    operator.and_: np.logical_and,
    operator.or_: np.logical_or,
    operator.xor: np.logical_xor,
    operator.sub: np.greater,
}


@pytest.fixture(scope="module")
def indexes():
    return [build(bits=bits, layout=layout) for bits, layout in zip(BITS, LAYOUTS, strict=True)]


def check(expression, bits):
    assert isinstance(expression, Expression)
    assert expression.count_ones() == bits.sum()
    same(expression.ones(), np.flatnonzero(bits))
    assert_holds(expression.collect(), bits)


@pytest.mark.parametrize("seed", range(8))
def test_random_expressions(indexes, seed):
    rng = random.Random(seed)
    expression, bits = indexes[seed % 4].lazy(), BITS[seed % 4]
    for _ in range(5):
        (apply, rule), at = rng.choice(list(RULES.items())), rng.randrange(4)
        other = rng.choice([indexes[at], indexes[at].lazy()])
        if rng.random() < 0.5:
            expression, bits = apply(expression, other), rule(bits, BITS[at])
        else:
            expression, bits = apply(other, ~expression), rule(BITS[at], ~bits)
    check(expression, bits)


def test_union_and_intersection(indexes):
    check(union(iter(indexes)), np.any(BITS, axis=0))
    check(intersection([indexes[0], ~union(indexes[2:])]), BITS[0] & ~BITS[2] & ~BITS[3])
    check(union([]), np.zeros(0, bool))
    assert isinstance(indexes[0] & indexes[1], SpiderIndex)
    assert repr(union(indexes)) == "<Expression of 4 indexes>"


def test_more_ones_than_are_listed_before_counting():
    same((~build(positions=[5], len=1_100_000).lazy()).ones(), np.delete(np.arange(1_100_000), 5))


def test_collect_writes_a_file(indexes, tmp_path):
    path = tmp_path / "both.spdr"
    both = (indexes[0].lazy() & indexes[1]).collect(path, layout="runs")
    assert both.info()["layout"] == "runs"
    for index in both, spider_index.open(path), pickle.loads(pickle.dumps(both.lazy())).collect():
        assert_holds(index, BITS[0] & BITS[1])
    with pytest.raises(ValueError, match="auto"):
        both.lazy().collect(path, layout="tiny")
    assert list(tmp_path.iterdir()) == [path]


def test_the_cost_follows_the_content():
    step = 2**48 // 100
    indexes = [build(positions=[at * step], len=2**48, layout="auto") for at in range(100)]
    same(union(indexes * 100).ones(), np.arange(100) * step)
    deep = indexes[0].lazy()
    for _ in range(5000):
        deep = ~(indexes[1] ^ deep)
    same(deep.ones(), [0])
    assert (~deep).count_ones() == 2**48 - 1
    with pytest.raises(MemoryError):
        (~deep).ones()


def test_mistakes_are_named(indexes):
    lazy = indexes[0].lazy()
    for mistake, message in [
        (lambda: lazy & 3, "not int"),
        (lambda: union(indexes[0]), "a list of indexes"),
        (lambda: union({"a": indexes[0]}), "values"),
        (lambda: lazy and lazy, "neither true nor false"),
    ]:
        with pytest.raises(TypeError, match=message):
            mistake()
    with pytest.raises(ValueError, match="collect"):
        for _ in range(64):
            lazy = lazy & lazy
