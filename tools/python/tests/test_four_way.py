"""The four-way wavelet matrix, and several matrices in one file."""

import pickle

import numpy as np
import pytest

from spider_index import WaveletMatrix


@pytest.mark.parametrize("distinct", [1, 2, 4, 5, 200, 3000])
def test_it_answers_as_the_values_do(distinct):
    values = np.random.default_rng(distinct).integers(distinct, size=5000) * 3
    matrix, positions = WaveletMatrix.build(values, arity=4), np.arange(len(values))
    matrix.verify()
    ranks = [np.count_nonzero(values[:at] == values[at]) for at in positions]
    assert (matrix.arity, matrix.name) == (4, None)
    assert repr(matrix) == repr(WaveletMatrix.build(values))
    assert matrix.get(positions).tolist() == values.tolist()
    assert matrix.rank(values, positions).tolist() == ranks
    assert matrix.select(values, ranks).tolist() == positions.tolist()
    assert matrix.quantile(10, 900, 400) == np.sort(values[10:900])[400]
    assert matrix.count(10, 900, 3, 300) == sum(3 <= value < 300 for value in values[10:900])


def test_another_arity_is_refused_and_writes_nothing(tmp_path):
    with pytest.raises(ValueError, match="arity"):
        WaveletMatrix.build([1, 2], tmp_path / "matrix", arity=3)
    assert list(tmp_path.iterdir()) == []


def test_a_file_holds_several_under_their_names(tmp_path):
    contents = {"chr1": (b"GATTACA", 4), "chr2": (b"CAT", 2)}
    for name, (bases, arity) in contents.items():
        assert WaveletMatrix.build(bases, tmp_path / name, arity=arity, name=name).name == name
    joined = tmp_path / "joined"
    joined.write_bytes(b"".join((tmp_path / name).read_bytes() for name in contents))
    for name, (bases, arity) in contents.items():
        matrix = pickle.loads(pickle.dumps(WaveletMatrix.open(joined, name=name)))
        assert (list(np.asarray(matrix)), matrix.arity, matrix.name) == (list(bases), arity, name)
    with pytest.raises(KeyError, match="chr3"):
        WaveletMatrix.open(joined, name="chr3")
    with pytest.raises(ValueError, match="name="):
        WaveletMatrix.open(joined)
