"""A rank/select index over a vector of bits, which lives in a file.

>>> import spider_index
>>> index = spider_index.build(positions=[0, 1, 3, 9])
>>> index.rank1(4), index.select1(3)
(3, 9)
>>> index.rank1([9, 0, 2])
array([3, 0, 2])
"""

from . import _native
from ._build import build
from ._named import IndexFile
from ._native import InvalidIndexError, SpiderIndex, WaveletMatrix
from ._open import open, open_all
from ._sets import Expression, intersection, union
from ._text import TextIndex

__version__: str = _native.VERSION

__all__ = [
    "Expression",
    "IndexFile",
    "InvalidIndexError",
    "SpiderIndex",
    "TextIndex",
    "WaveletMatrix",
    "build",
    "intersection",
    "open",
    "open_all",
    "union",
]
