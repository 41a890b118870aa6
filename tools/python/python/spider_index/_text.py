"""The text index: its arguments, the shape of its answers, and its pickles."""

import operator
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Self, SupportsIndex, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native, _open
from ._output import Guard, Target

Text: TypeAlias = str | bytes
Documents: TypeAlias = (
    "_open.FilePath | bytes | Mapping[Any, Text] | Iterable[Text] | Iterable[tuple[Text, Text]]"
)
Document: TypeAlias = SupportsIndex | Text

_COLUMNS = ("pattern", "document", "offset", "strand")


class Settings(NamedTuple):
    """The keywords of a build, for the compiled half."""

    format: str | None
    column: str | None
    compression: str
    dna: bool
    sample: int | None
    shard_size: int | None
    threads: int


class TextIndex:
    """Documents of any bytes, in which patterns are counted and located. Threads can share it.

    It is an FM-index, and holds the text itself. A `str` stands for its UTF-8, and every offset
    counts bytes. Matches may overlap, and none crosses from one document to the next.

    >>> text = TextIndex.build({"a": "to be or not to be", "b": "let it be"})
    >>> text.count("be"), text.locate("to").tolist(), text.extract("b", 4, 6)
    (3, [(0, 0), (0, 13)], b'it')
    """

    _file: _native.File
    _text: _native.Text

    def __init__(self) -> None:
        raise TypeError("use `TextIndex.build` or `TextIndex.open`")

    @classmethod
    def _of(cls, file: _native.File) -> Self:
        self = cls.__new__(cls)
        self._file, self._text = file, _native.Text(file)
        return self

    @classmethod
    def build(
        cls,
        documents: "Documents | None" = None,
        path: _open.FilePath | None = None,
        *,
        file: _open.FilePath | Iterable[_open.FilePath] | None = None,
        format: str | None = None,
        column: str | None = None,
        compression: str = "auto",
        dna: bool = False,
        sample: int | None = None,
        shard_size: int | None = None,
        threads: int = 1,
        force: bool = False,
    ) -> Self:
        """Builds an index in the file `path`, or else in memory.

        documents: a dict of names and texts; an iterable of texts, which are named by their
            numbers, or of pairs of a name and a text; or the bytes of one document. A lone `str`
            or path is taken as `file`.
        file: the path of a file or a folder, or several, which are read as by
            `spider-index text build`. Its notes are warnings.
        format, column, compression: with `file`, that command's flags.
        dna: hold the text in upper case, fold patterns likewise, and allow `both_strands`.
        sample: keep one position in so many, 32 by default. More makes the index smaller, and
            `locate` and `extract` slower.
        shard_size: the bytes that are sorted at once, 2**30 by default. Each of the `threads` takes
            about six times as much memory.
        force: replace a file at `path` that is not an index.
        """
        sample = None if sample is None else min(_arrays.count("sample", sample), 2**32 - 1)
        shard_size = None if shard_size is None else _arrays.count("shard_size", shard_size)
        settings = Settings(
            format, column, compression, bool(dna), sample, shard_size, _threads(threads)
        )
        if (documents is None) == (file is None):
            raise TypeError(
                "give either documents or `file`; with `file`, name the output as `path=`"
            )
        if isinstance(documents, str | os.PathLike):
            file = documents
        files = [file] if isinstance(file, str | os.PathLike) else list(file or [])
        guard = Guard(None if path is None else _open.absolute(path), force)
        for given in [documents, *files]:
            guard.check_input(given)
        if guard.path is not None and not force:
            _native.require_index(guard.path)
        target = Target.at(guard.path)
        if file is None:
            if (format, column, compression) != (None, None, "auto"):
                raise ValueError("`format`, `column` and `compression` go with `file`")
            return cls._of(_native.build_text(_named(documents), settings, target))
        try:
            paths = [os.fsdecode(one) for one in files]
            built, notes = _native.build_text_from_paths(paths, settings, target)
        except OSError as error:
            if isinstance(documents, str) and not os.path.exists(documents):
                error.add_note("A lone str is a path. To index that text, put it in a list.")
            raise
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return cls._of(built)

    @classmethod
    def open(cls, source: _open.Source, **options: Unpack[_open.Options]) -> Self:
        """Opens the index in a file or a read-only buffer, with the options of `spider_index.open`.

        `random_access` is on unless `huge_pages` or `prefault` is, so a few searches read little.
        """
        options.setdefault(
            "random_access", not (options.get("huge_pages") or options.get("prefault"))
        )
        return cls._of(_native.File(_open.request(source, 0, None, **options), 0))

    def __len__(self) -> int:
        """The bytes of all the documents."""
        return self._text.describe()[0]

    def __contains__(self, pattern: Text) -> bool:
        return self.count(pattern) > 0

    @property
    def document_count(self) -> int:
        """The number of documents."""
        return self._text.describe()[1]

    @property
    def is_dna(self) -> bool:
        """Whether it was built from FASTA, or with `dna=True`."""
        return self._text.describe()[2]

    def document_name(self, document: Document) -> str:
        """The name of a document. Bytes that are not UTF-8 come back as surrogate escapes."""
        return (self._text.name(self._number(document)) or b"").decode(errors="surrogateescape")

    def document_names(self) -> list[str]:
        """The name of each document, in order."""
        return [self.document_name(number) for number in range(self.document_count)]

    def document_len(self, document: Document) -> int:
        """The bytes of a document, which is given by its number or its name."""
        return self._text.size(self._number(document)) or 0

    def find_document(self, name: Text) -> int:
        """The number of the one document of this name, or else a `KeyError`."""
        return self._text.find(_name(name))

    @overload
    def count(self, patterns: Text, *, both_strands: bool = False, threads: int = 1) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(
        self,
        patterns: Iterable[Text] | None = None,
        *,
        file: _open.FilePath | None = None,
        both_strands: bool = False,
        threads: int = 1,
    ) -> NDArray[np.int64]: ...
    def count(
        self,
        patterns: Text | Iterable[Text] | None = None,
        *,
        file: _open.FilePath | None = None,
        both_strands: bool = False,
        threads: int = 1,
    ) -> int | NDArray[np.int64]:
        """How often a pattern occurs. Many give an array, several times as fast as a loop.

        In every search, `file` gives the patterns in place of a list. It has one on each line. For
        an index of DNA it may be FASTA or FASTQ, and it may be compressed.
        """
        counts = self._text.count(_listed(patterns, file), bool(both_strands), _threads(threads))
        return int(counts[0]) if _is_one(patterns) else counts

    def locate(
        self,
        patterns: Text | Iterable[Text] | None = None,
        *,
        file: _open.FilePath | None = None,
        limit: int | None = None,
        both_strands: bool = False,
        threads: int = 1,
    ) -> NDArray[np.void]:
        """The hits of a pattern, as a sorted array with the fields `document` and `offset`.

        With many patterns, a first field `pattern` has the number of each. With `both_strands`, a
        last field `strand` is 1 or -1. `limit` is the most hits for each pattern, which need not be
        its first.
        """
        numbers = self._text.locate(
            _listed(patterns, file), bool(both_strands), _threads(threads), _limit(limit)
        )
        wanted = slice(_is_one(patterns), 4 if both_strands else 3)
        rows = np.ascontiguousarray(numbers.reshape(-1, 4)[:, wanted])
        return rows.view([(name, np.int64) for name in _COLUMNS[wanted]]).reshape(-1)

    def matching_lines(
        self,
        patterns: Text | Iterable[Text] | None = None,
        *,
        file: _open.FilePath | None = None,
        limit: int | None = None,
    ) -> list[tuple[int, int, bytes]]:
        """Each line with a pattern, in order: its document, its number from 0, and its bytes."""
        return self._text.lines(_listed(patterns, file), _limit(limit))

    def extract(
        self, document: Document, start: int = 0, end: int | None = None, *, lines: bool = False
    ) -> bytes:
        """The bytes in `range(start, end)` of a document, given by its number or its name.

        With `lines`, the range is of lines, which count from 0 as in `matching_lines`.
        """
        number = self._number(document)
        size = (self._text.line_count(number) if lines else self._text.size(number)) or 0
        start, end = operator.index(start), size if end is None else operator.index(end)
        if not 0 <= start <= end <= size:
            unit = "lines" if lines else "bytes"
            raise IndexError(f"{start} to {end} is out of range: the document has {size} {unit}")
        if lines:
            start, end = self._text.line_bytes(number, start, end)
        return self._text.extract(number, start, end)

    def verify(self) -> None:
        """Checks every byte, and raises `InvalidIndexError` naming the damaged section."""
        self._text.verify()

    def save(self, path: _open.FilePath) -> None:
        """Writes the index to a file, which is replaced all at once."""
        self._text.save(os.fsdecode(path))

    def _number(self, document: Document) -> int:
        if isinstance(document, str | bytes):
            return self.find_document(document)
        number, count = operator.index(document), self.document_count
        if not 0 <= number < count:
            raise IndexError(f"document {number} is out of the range 0 to {count - 1}")
        return number

    def __repr__(self) -> str:
        size, count, _ = self._text.describe()
        return f"<TextIndex of {count} document{'s' * (count != 1)}, {size} bytes>"

    def __reduce__(self) -> tuple[object, ...]:
        return reopen, _open.reduce_file(self._file)


def reopen(origin: _open.Origin, checksum: int) -> TextIndex:
    """Unpickles a text index. Stored pickles name this function."""
    return TextIndex._of(_open.reopen_file(origin, checksum))


def _is_one(text: object) -> bool:
    return isinstance(text, str | bytes | bytearray | memoryview)


def _frozen(text: Any) -> Any:
    return bytes(text) if isinstance(text, bytearray | memoryview) else text


def _name(name: object) -> bytes:
    return name if isinstance(name, bytes) else str(name).encode(errors="surrogateescape")


def _items(values: Any) -> Any:
    """Arrow's arrays would give scalars of their own."""
    return values.to_pylist() if hasattr(values, "to_pylist") else values


def _listed(patterns: Any, file: _open.FilePath | None) -> list[Any] | str:
    if (patterns is None) == (file is None):
        raise TypeError("give either patterns or `file`")
    if file is not None:
        return os.fsdecode(file)
    if hasattr(patterns, "readline") or isinstance(patterns, os.PathLike):
        raise TypeError("for the patterns in a file, give its path as `file=`")
    return [_frozen(patterns)] if _is_one(patterns) else list(_items(patterns))


def _named(documents: Any) -> Iterator[tuple[bytes, object]]:
    if hasattr(documents, "columns"):
        raise TypeError("expected documents, found a table; give its column of text")
    if isinstance(documents, Mapping):
        documents = documents.items()
    for number, document in enumerate([documents] if _is_one(documents) else _items(documents)):
        name, text = document if isinstance(document, tuple) else (number, document)
        if not _is_one(text):
            way = "paths as `file=`" if isinstance(text, os.PathLike) else "str or bytes"
            raise TypeError(f"document {number} is {type(text).__name__}; give {way}")
        yield _name(name), _frozen(text)


def _threads(threads: int) -> int:
    if _arrays.count("threads", threads) == 0:
        raise ValueError("threads must be 1 or more")
    return threads


def _limit(limit: int | None) -> int:
    return 2**64 - 1 if limit is None else _arrays.count("limit", limit)
