import numpy as np
import pytest

import spider_index


def test_paper_gives_other_bytes_and_the_same_answers():
    bits = np.random.default_rng(1).random(300_000) < 0.3
    ones = np.flatnonzero(bits)
    for paper in (False, True):
        index = spider_index.build(bits, paper=paper)
        assert (index.info()["checksum"] == spider_index.build(bits).info()["checksum"]) != paper
        assert np.array_equal(index.select1(np.arange(len(ones))), ones)
    with pytest.raises(ValueError, match="paper"):
        spider_index.build(bits, layout="sparse", paper=True)
