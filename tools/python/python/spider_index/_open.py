"""Opening indexes, and finding them again in another process."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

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


def open(
    source: Source,
    *,
    bits: "Source | None" = None,
    huge_pages: bool = False,
    prefault: bool = False,
    random_access: bool = False,
    kernel: str | None = None,
) -> SpiderIndex:
    """Opens the index in a file or a read-only buffer, in constant time and with no copy.

    Nothing may change the file or the buffer in place while the index lives. A new build to
    the same path is safe.

    bits: for a sidecar, the file or read-only buffer that it was built over.
    huge_pages: ask Linux for huge pages, which can make queries twice as fast.
    prefault: read the whole file in now.
    random_access: ask the system not to read ahead, for a file larger than memory.
    kernel: "portable", "avx2", "avx512" or "neon". The default is the best for this CPU.
    """
    return _open(source, None, bits, (huge_pages, prefault, random_access), kernel)[0]


def open_all(
    source: Source,
    offset: int = 0,
    *,
    bits: "Source | None" = None,
    huge_pages: bool = False,
    prefault: bool = False,
    random_access: bool = False,
    kernel: str | None = None,
) -> list[SpiderIndex]:
    """As `open`, for the indexes that follow one another from byte `offset` to the end."""
    advice = (huge_pages, prefault, random_access)
    return _open(source, count("offset", offset), bits, advice, kernel)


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


def _open(
    source: Source,
    offset: int | None,
    bits: "Source | None",
    advice: tuple[bool, bool, bool],
    kernel: str | None,
) -> list[SpiderIndex]:
    huge_pages, prefault, random_access = map(bool, advice)
    place, bits_place = locate(source), None if bits is None else locate(bits)
    origin = None
    if isinstance(place, str) and not isinstance(bits_place, memoryview):
        stamp = _stamp(bits_place)
        origin = Origin(place, offset or 0, bits_place, stamp, huge_pages, random_access)
    advice = (huge_pages, prefault, random_access)
    return _native.open(place, offset, bits_place, advice, kernel, origin)


def reopen(origin: Origin, number: int, checksum: int) -> SpiderIndex:
    """Unpickles an index. Stored pickles name this function and `Origin`."""
    changed = f"{origin.path}: the file has changed since the index was opened; open it again"
    advice = (origin.huge_pages, False, origin.random_access)
    try:
        indexes = _open(origin.path, origin.offset, origin.bits, advice, None)
    except InvalidIndexError:
        raise
    except ValueError as error:
        # A sidecar has taken the place of a whole index, or the reverse.
        raise InvalidIndexError(changed) from error
    if number >= len(indexes) or indexes[number].info()["checksum"] != checksum:
        raise InvalidIndexError(changed)
    # A sidecar's bits have no header to compare, so they are read only if they look different.
    if _stamp(origin.bits) != origin.bits_stamp:
        indexes[number].verify()
    return indexes[number]
