"""A rank/select index over a vector of bits, which lives in a file.

>>> import spider_index
>>> index = spider_index.build(positions=[0, 1, 3, 9])
>>> index.rank1(4), index.select1(3)
(3, 9)
>>> index.rank1([9, 0, 2])
array([3, 0, 2])
"""

from ._build import build
from ._native import InvalidIndexError, SpiderIndex
from ._open import open, open_all

__all__ = ["InvalidIndexError", "SpiderIndex", "build", "open", "open_all"]
