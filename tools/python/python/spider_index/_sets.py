"""Set expressions, which are evaluated only when a result is asked for."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from . import _native, _open
from ._native import SpiderIndex
from ._output import Target

Operand: TypeAlias = "SpiderIndex | Expression"
Token: TypeAlias = SpiderIndex | tuple[str, int]

# Using an expression twice doubles it, so a short loop could make one that never ends.
MAX_TOKENS = 2_000_000


@final
class Expression:
    """A set operation over any indexes, from `index.lazy()`, `union` or `intersection`.

    `&`, `|`, `^` and `-` join it with an index or another expression, and the shorter side counts
    as padded with zeros. `~` inverts it up to the length of its longest index. Nothing is evaluated
    until `count_ones`, `ones` or `collect`, and none of those verifies the indexes.
    """

    __slots__ = ("_operands", "_operator", "_size")

    def __init__(self, operator: str, operands: Iterable[Operand]) -> None:
        self._operator, self._operands, self._size = operator, tuple(operands), 1
        for operand in self._operands:
            if not isinstance(operand, SpiderIndex | Expression):
                kind = type(operand).__name__
                raise TypeError(f"an operand is an index or an expression, not {kind}")
            self._size += operand._size if isinstance(operand, Expression) else 1
        if self._size > MAX_TOKENS:
            raise ValueError(
                f"an expression has at most {MAX_TOKENS:,} indexes and operators; "
                "`collect()` a part of it first"
            )

    def count_ones(self) -> int:
        """The number of ones. It builds nothing."""
        return _native.count_expression(self._postfix())

    def ones(self) -> NDArray[np.int64]:
        """The positions of the ones, in ascending order."""
        return _native.list_expression(self._postfix())

    def collect(self, path: "_open.FilePath | None" = None, layout: str = "auto") -> SpiderIndex:
        """Builds the result in one pass: in memory, or in a file that is replaced all at once."""
        target = Target.at(None if path is None else _open.absolute(path))
        built = _native.build_expression(self._postfix(), target._replace(layout=layout))
        assert built is not None
        return built.index(0)

    def __and__(self, other: Operand) -> "Expression":
        return Expression("&", (self, other))

    def __or__(self, other: Operand) -> "Expression":
        return Expression("|", (self, other))

    def __xor__(self, other: Operand) -> "Expression":
        return Expression("^", (self, other))

    def __sub__(self, other: Operand) -> "Expression":
        return Expression("-", (self, other))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __rsub__(self, other: Operand) -> "Expression":
        return Expression("-", (other, self))

    def __invert__(self) -> "Expression":
        return Expression("~", (self,))

    def __bool__(self) -> bool:
        raise TypeError("an expression is neither true nor false; use `&`, `|` or `count_ones()`")

    def __repr__(self) -> str:
        count = sum(isinstance(token, SpiderIndex) for token in self._postfix())
        return f"<Expression of {count} {'index' if count == 1 else 'indexes'}>"

    def _postfix(self) -> list[Token]:
        tokens: list[Token] = []
        left: list[Operand] = [self]
        while left:
            last = left.pop()
            if isinstance(last, Expression):
                tokens.append((last._operator, len(last._operands)))
                left += last._operands
            else:
                tokens.append(last)
        return tokens[::-1]


def union(indexes: Iterable[Operand]) -> Expression:
    """The ones of any of some indexes or expressions. Of none, it has no bits."""
    return Expression("|", _several(indexes))


def intersection(indexes: Iterable[Operand]) -> Expression:
    """The ones of all of some indexes or expressions. Of none, it has no bits."""
    return Expression("&", _several(indexes))


def _several(indexes: Iterable[Operand]) -> Iterable[Operand]:
    """Refuses what would be iterated as bits or as names."""
    if isinstance(indexes, SpiderIndex | Expression):
        raise TypeError("give a list of indexes, such as `[a, b]`")
    if isinstance(indexes, Mapping):
        raise TypeError("give the indexes and not their names, as `.values()` does")
    return indexes
