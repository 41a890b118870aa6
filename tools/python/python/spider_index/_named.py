"""A file of named indexes, as a mapping."""

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any, Self, Unpack

from . import _native, _open
from ._native import SpiderIndex


class IndexFile(Mapping[str, SpiderIndex]):
    """The named indexes of a file or a read-only buffer, in their order. It is read-only.

    The keywords are those of `open`. Indexes without a name are left out, and `open_all` has
    them. Members that do not hold bits are left out too. Asking for a name that occurs twice is
    an error. An integer stands for its digits, as in `status[500]`.
    """

    def __init__(
        self,
        source: _open.Source,
        *,
        bits: "_open.Source | None" = None,
        **options: Unpack[_open.Options],
    ) -> None:
        request = _open.request(source, 0, bits, **options)
        self._adopt(_native.File(request, 0))
        if not self:
            if self._file.holds_no_bits():
                self._file.index(0)  # Its error says what the file holds instead.
            place = f"{request.source}: " if isinstance(request.source, str) else ""
            raise ValueError(f"{place}no index has a name; use `open` or `open_all`")

    @classmethod
    def _of(cls, file: _native.File) -> Self:
        self = cls.__new__(cls)
        self._adopt(file)
        return self

    def _adopt(self, file: _native.File) -> None:
        self._file = file
        self._opened: dict[str, SpiderIndex | None] = dict.fromkeys(file.names())

    def __getitem__(self, key: str | int) -> SpiderIndex:
        name = _spelled(key)
        if (index := self._opened.get(name)) is not None:
            return index
        if not isinstance(name, str):
            raise KeyError(f"a name is a string, not {name!r}")
        index = self._opened[name] = self._file.index(self._file.find(name))
        return index

    def __contains__(self, name: object) -> bool:
        return _spelled(name) in self._opened

    def __iter__(self) -> Iterator[str]:
        return iter(self._opened)

    def __len__(self) -> int:
        return len(self._opened)

    def verify(self) -> None:
        """Checks every byte, and raises `InvalidIndexError` naming the damaged section."""
        self._file.verify()

    def __repr__(self) -> str:
        names = ", ".join(repr(name) for name, _ in zip(self, range(5), strict=False))
        return f"<IndexFile of {len(self)}: {names}{', ...' * (len(self) > 5)}>"

    def __reduce__(self) -> tuple[object, ...]:
        return reopen, _open.reduce_file(self._file)


def _spelled(name: Any) -> Any:
    return str(name) if isinstance(name, Integral) else name


def reopen(origin: _open.Origin, checksum: int) -> IndexFile:
    """Unpickles a mapping. Stored pickles name this function."""
    return IndexFile._of(_open.reopen_file(origin, checksum))
