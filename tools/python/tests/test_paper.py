import numpy as np
import pytest

import spider_index


def test_paper_gives_low_samples_and_the_same_answers():
    bits = np.random.default_rng(1).random(300_000) < 0.3
    ones = np.flatnonzero(bits)
    for paper, second in [(False, "select1-direct"), (True, "select1-low")]:
        index = spider_index.build(bits, paper=paper)
        assert index.info()["sections"][-1]["name"] == second
        assert np.array_equal(index.select1(np.arange(len(ones))), ones)
    with pytest.raises(ValueError, match="paper"):
        spider_index.build(bits, layout="sparse", paper=True)
