"""Opening indexes, and finding them again in another process."""

import os
import weakref
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypedDict, Unpack

from numpy.typing import NDArray

from . import _native
from ._arrays import count
from ._native import InvalidIndexError, SpiderIndex

if TYPE_CHECKING:
    from typing_extensions import Buffer

FilePath: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = "FilePath | Buffer | NDArray[Any]"


class Origin(NamedTuple):
    """Where a file's indexes are. It leaves out the kernel, which another machine may lack."""

    path: str
    offset: int
    bits: str | None
    bits_stamp: tuple[int, int] | None
    huge_pages: bool
    random_access: bool


class Options(TypedDict, total=False):
    """The keywords of every call that opens a file. `open` describes them."""

    huge_pages: bool
    prefault: bool
    random_access: bool
    kernel: str | None


class Request(NamedTuple):
    """What the compiled half is to open, and how."""

    source: str | memoryview
    bits: str | memoryview | None
    huge_pages: bool
    prefault: bool
    random_access: bool
    kernel: str | None
    origin: Origin | None


def open(
    source: Source,
    *,
    name: str | None = None,
    bits: "Source | None" = None,
    **options: Unpack[Options],
) -> SpiderIndex:
    """Opens the index in a file or a read-only buffer, where it lies.

    Nothing may change the file or the buffer in place while the index lives. A new build to
    the same path is safe, unless it is a descriptor's, such as /dev/fd/3.

    name: picks one of several indexes. That reads each one's header; without it, opening takes
        constant time.
    bits: for a sidecar, the file or read-only buffer that it was built over.
    huge_pages: ask Linux for huge pages, which can make queries twice as fast.
    prefault: read the whole file in now.
    random_access: ask the system not to read ahead, for a file larger than memory.
    kernel: "portable", "avx2", "avx512" or "neon". The default is the best for this CPU.
    """
    asked = request(source, 0, bits, **options)
    if name is None:
        return _native.open(asked)
    file = _native.File(asked, 0)
    return file.index(file.find(name))


def open_all(
    source: Source,
    offset: int = 0,
    *,
    bits: "Source | None" = None,
    **options: Unpack[Options],
) -> list[SpiderIndex]:
    """As `open`, for the indexes that follow one another from byte `offset` to the end."""
    offset = count("offset", offset)
    file = _native.File(request(source, offset, bits, **options), offset)
    return [file.index(number) for number in range(len(file))]


def absolute(path: FilePath) -> str:
    """The same file from any working directory. Links stay: other machines may differ in them."""
    return str(Path(os.fsdecode(path)).absolute())


def locate(source: Source) -> str | memoryview:
    """An absolute path, or a buffer."""
    if isinstance(source, str | os.PathLike):
        return absolute(source)
    try:
        return memoryview(source)  # type: ignore[arg-type, unused-ignore]
    except TypeError:
        raise TypeError(f"expected a path or a buffer, found {type(source).__name__}") from None


def _stamp(path: str | None) -> tuple[int, int] | None:
    if path is None:
        return None
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


def request(
    source: Source,
    offset: int = 0,
    bits: "Source | None" = None,
    huge_pages: bool = False,
    prefault: bool = False,
    random_access: bool = False,
    kernel: str | None = None,
) -> Request:
    huge_pages, prefault, random_access = map(bool, (huge_pages, prefault, random_access))
    place, bits_place = locate(source), None if bits is None else locate(bits)
    origin = None
    if isinstance(place, str) and not isinstance(bits_place, memoryview):
        origin = Origin(place, offset, bits_place, _stamp(bits_place), huge_pages, random_access)
    return Request(place, bits_place, huge_pages, prefault, random_access, kernel, origin)


# The files that unpickling has walked, so that the indexes of one share a walk and a mapping.
_walked: "weakref.WeakValueDictionary[object, _native.File]" = weakref.WeakValueDictionary()

# The last few of those that are dear to walk again, for tasks that each unpickle one index and
# drop it. Others are not held, since a mapping keeps a deleted file on the disk.
_held: "deque[_native.File]" = deque(maxlen=8)
_MANY_INDEXES = 1000


def _identity(path: str | None) -> object:
    if path is None:
        return None
    status = os.stat(path)
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _changed(origin: Origin) -> InvalidIndexError:
    return InvalidIndexError(
        f"{origin.path}: the file has changed since the index was opened; open it again"
    )


def _walk(origin: Origin) -> _native.File:
    key = origin, _identity(origin.path), _identity(origin.bits)
    if (file := _walked.get(key)) is None:
        path, offset, bits, _, huge_pages, random_access = origin
        file = _native.File(request(path, offset, bits, huge_pages, False, random_access), offset)
        _walked[key] = file
        if len(file) >= _MANY_INDEXES:
            _held.append(file)
    return file


def reopen(origin: Origin, number: int, checksum: int) -> SpiderIndex:
    """Unpickles an index. Stored pickles name this function and `Origin`."""
    try:
        index = _walk(origin).index(number)
    except InvalidIndexError:
        raise
    except (KeyError, ValueError) as error:
        # There are fewer now, or a sidecar has taken the place of a whole index, or the reverse.
        raise _changed(origin) from error
    if index.info()["checksum"] != checksum:
        raise _changed(origin)
    # A sidecar's bits have no header to compare, so they are read only if they look different.
    if _stamp(origin.bits) != origin.bits_stamp:
        index.verify()
    return index


def reduce_file(file: _native.File) -> tuple[Origin, int]:
    """The arguments of `reopen_file`."""
    if file.origin is None:
        raise TypeError("this pickles as its path, and is in memory; build it with a `path`")
    return file.origin, file.checksum()


def reopen_file(origin: Origin, checksum: int) -> _native.File:
    """As `reopen`, for all the indexes of a file."""
    try:
        file = _walk(origin)
    except InvalidIndexError:
        raise
    except ValueError as error:
        raise _changed(origin) from error
    if file.checksum() != checksum:
        raise _changed(origin)
    if _stamp(origin.bits) != origin.bits_stamp:
        for number in range(len(file)):
            file.index(number).verify()
    return file
