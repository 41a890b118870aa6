"""The function `build`: its arguments, and which of them go together."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import (
    IO,
    TYPE_CHECKING,
    Any,
    Literal,
    NamedTuple,
    Protocol,
    TypeAlias,
    TypedDict,
    Unpack,
    overload,
)

from numpy.typing import ArrayLike

from . import _arrays, _bits, _by_value, _files, _native, _open
from ._feeder import Feeder
from ._named import IndexFile
from ._native import SpiderIndex
from ._open import FilePath
from ._output import Guard, Target

if TYPE_CHECKING:
    from typing_extensions import Buffer


class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> Any: ...


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> Any: ...


_Bits: TypeAlias = "ArrayLike | list[bool | None] | _ArrowArray | _ArrowStream"
_Column: TypeAlias = "ArrayLike | Sequence[str | int | None] | _ArrowArray | _ArrowStream"
_Layout: TypeAlias = Literal["interleaved", "plain", "sparse", "runs", "auto"]
_Pairs: TypeAlias = ArrayLike | Iterator[tuple[int, int]]
_File: TypeAlias = FilePath | IO[bytes]


class _Keywords(TypedDict, total=False):
    len: int | Mapping[str, int] | None
    nulls: int | None
    offset: int
    bit_order: Literal["lsb", "msb"] | None
    format: str | None
    ones: str | bytes | None
    one_based: bool
    column: str | int | None
    columns: str | Sequence[str | int] | None
    split: bool
    genome: FilePath | None
    header: bool | None
    compression: Literal["auto", "none", "gzip", "zstd"] | None
    layout: _Layout | None
    select_levels: Literal[1, 2] | None
    select0: bool
    paper: bool
    sidecar: bool
    name: str | None
    attachment: "Buffer | Mapping[str, Buffer] | None"
    force: bool


@overload
def build(
    bits: Mapping[str, _Bits] | None = None,
    path: FilePath | None = None,
    *,
    raw: "Mapping[str, _open.Source] | None" = None,
    positions: Mapping[str, ArrayLike] | None = None,
    intervals: Mapping[str, _Pairs] | None = None,
    chunks: Mapping[str, Iterable[_Bits]] | None = None,
    file: Mapping[str, _File] | None = None,
    **keywords: Unpack[_Keywords],
) -> IndexFile: ...
@overload
def build(
    bits: "_Bits | None" = None,
    path: FilePath | None = None,
    *,
    raw: "_open.Source | None" = None,
    positions: ArrayLike | None = None,
    intervals: _Pairs | None = None,
    chunks: Iterable[_Bits] | None = None,
    **keywords: Unpack[_Keywords],
) -> SpiderIndex: ...
@overload
def build(
    *,
    file: _File,
    path: FilePath | None = None,
    by_value: bool = False,
    **keywords: Unpack[_Keywords],
) -> Any: ...
@overload
def build(
    *, by_value: _Column, path: FilePath | None = None, **keywords: Unpack[_Keywords]
) -> IndexFile: ...
def build(
    bits: Any = None,
    path: FilePath | None = None,
    *,
    raw: Any = None,
    positions: Any = None,
    intervals: Any = None,
    chunks: Any = None,
    file: Any = None,
    by_value: Any = False,
    len: int | Mapping[str, int] | None = None,
    nulls: int | None = None,
    offset: int = 0,
    bit_order: str | None = None,
    format: str | None = None,
    ones: str | bytes | None = None,
    one_based: bool = False,
    column: str | int | None = None,
    columns: str | Sequence[str | int] | None = None,
    split: bool = False,
    genome: FilePath | None = None,
    header: bool | None = None,
    compression: str | None = None,
    layout: str | None = None,
    select_levels: int | None = None,
    select0: bool = False,
    paper: bool = False,
    sidecar: bool = False,
    name: str | None = None,
    attachment: Any = None,
    force: bool = False,
) -> SpiderIndex | IndexFile:
    """Builds an index in the file `path`, or else in memory, and returns it.

    The file is replaced all at once: after an error or Ctrl-C it is never half written.
    Give exactly one of these. A dict of them builds an `IndexFile`, with its keys as the names.

    bits: booleans, or 0 and 1, read row by row: a NumPy, Arrow, polars or pandas array, a
        bitarray, a list, or another index, which is verified first.
    raw: packed bytes, in a buffer or a file. `offset` skips that many bits. `bit_order` is
        "lsb", the default, or "msb" for `numpy.packbits`. A file is read as with format="raw".
    positions: the positions of the ones, in any order.
    intervals: pairs of start and end, with the end excluded, in any order. They may overlap.
    chunks: an iterable of arrays like `bits`. Only one is held at a time.
    file: a path or a binary file, read as `spider-index build` reads it, with the keywords
        `format`, `ones`, `one_based`, `column`, `columns`, `split`, `header`, `genome`,
        `compression`, `offset` and `bit_order`. What the command would note is a warning. BED, VCF,
        GFF and FASTA give an `IndexFile`. A folder is read as the parts of a Parquet table.
    by_value: a column of text or integers from NumPy, Arrow, polars or pandas, or a list. It gives
        an `IndexFile` with an index for each value, whose ones are the rows of that value. A null
        or an empty text is in no index. For a column of a `file`, give `by_value=True`.

    len: the length in bits, which cuts the input or pads it with zeros; or a dict of them.
    nulls: 0 or 1, which a null, a NaN or a masked value stands for. Without it they are errors.
    layout: "interleaved" or "plain" take a bit for each position; "sparse" and "runs" take room
        for each one or each run; "auto" picks. The default is "interleaved", but for intervals,
        `by_value` and BED it is "auto".
    select_levels: 1 or 2. The default is 2 for "interleaved" and 1 for "plain".
    select0: sample the zeros too, so that `select0` is as fast as `select1`.
    paper: build exactly the structure of the SPIDER paper, whose select is slower.
    sidecar: leave the bits in `raw`, which must then be a file or a read-only buffer.
    name: a name, by which `open` finds the index among others.
    attachment: bytes of your own to store with the index; or a dict of them.
    force: replace `path` even if it looks like data, and not like an older index.
    """
    inputs = dict(
        bits=bits, raw=raw, positions=positions, intervals=intervals, chunks=chunks, file=file
    )
    inputs["by_value"] = None if isinstance(by_value, bool) else by_value
    try:
        ((kind, given),) = (item for item in inputs.items() if item[1] is not None)
    except ValueError:
        raise TypeError(f"give exactly one of `{'`, `'.join(inputs)}`") from None
    for keyword, text in dict(
        format=format, compression=compression, layout=layout, name=name
    ).items():
        if not isinstance(text, str | None):
            raise TypeError(f"{keyword} must be a string, not {type(text).__name__}")
    if not isinstance(ones, str | bytes | None):
        raise TypeError("`ones` is a set of bytes, as a string; give positions as `positions=`")
    if bit_order not in (None, "lsb", "msb"):
        raise ValueError(f'bit_order must be "lsb" or "msb", not {bit_order!r}')
    if select_levels not in (None, 1, 2):
        raise ValueError(f"select_levels must be 1 or 2, not {select_levels!r}")
    if nulls not in (None, 0, 1):
        raise ValueError(f"nulls must be 0 or 1, not {nulls!r}")
    if isinstance(columns, str):
        columns = columns.split(",")
    flags = _files.Flags(
        format=format,
        bit_order=bit_order,
        ones="".join(f"\\x{byte:02x}" for byte in ones) if isinstance(ones, bytes) else ones,
        one_based=bool(one_based),
        len=None,
        offset=_arrays.count("offset", offset) or None,
        column=None if column is None else str(column),
        columns=None if columns is None else [str(one) for one in columns],
        split=bool(split),
        header=None if header is None else bool(header),
        compression=compression,
        nulls=None if nulls is None else bool(nulls),
        genome=None if genome is None else os.fsdecode(genome),
        by_value=by_value is True,
    )
    path = None if path is None else _open.absolute(path)
    job = _Job(kind, flags, bool(sidecar), Guard(path, bool(force)), notes=[])
    job.check_keywords()
    job.guard.check_input(genome)
    if layout is None and kind == "intervals":
        layout = "auto"
    target = Target.at(path)._replace(
        name=name,
        layout=layout,
        select_levels=select_levels,
        select0=bool(select0),
        paper=bool(paper),
    )

    if kind == "by_value":
        if len is not None or attachment is not None:
            raise TypeError("`len` and `attachment` do not apply to `by_value`")
        job.guard.check_input(given)
        built = _by_value.build(given, target, job.notes)
    elif isinstance(given, Mapping):
        built = job.many(given, target, len, attachment)
    else:
        built = job.one(given, target, len, attachment)
    for note in job.notes:
        warnings.warn(note, stacklevel=2)
    assert built is not None
    has_names = isinstance(given, Mapping) or (
        kind in ("file", "by_value") and name is None and built.names()
    )
    return IndexFile._of(built) if has_names else built.index(0)


class _Job(NamedTuple):
    """What the indexes of one call share."""

    kind: str
    flags: _files.Flags
    sidecar: bool
    guard: Guard
    notes: list[str]

    def check_keywords(self) -> None:
        flags = self.flags
        if self.kind != "file":
            if flags.by_value:
                raise TypeError("`by_value=True` applies only to `file`; give it the column itself")
            for keyword in "format ones one_based column columns split header genome".split():
                unset = False if keyword in ("one_based", "split") else None
                if getattr(flags, keyword) is not unset:
                    raise TypeError(f"`{keyword}` applies only to `file`")
        if self.kind not in ("raw", "file"):
            if self.sidecar or flags.offset or flags.bit_order == "msb" or flags.compression:
                raise TypeError(
                    "`sidecar`, `offset`, `bit_order` and `compression` apply only to `raw` "
                    "and `file`"
                )
        if self.flags.nulls is not None and self.kind not in ("bits", "chunks", "file"):
            raise TypeError("`nulls` applies only to `bits`, `chunks` and `file`")

    def many(
        self, inputs: Mapping[Any, Any], target: Target, len: Any, attachment: Any
    ) -> _native.File | None:
        if self.sidecar or target.name is not None:
            raise TypeError("`sidecar` and `name` are for one index, not for a dict")
        writer = _native.Writer(target)
        try:
            for name, given in inputs.items():
                if not isinstance(name, str):
                    raise TypeError(f"a name is a string, not {name!r}")
                if isinstance(len, Mapping) and name not in len:
                    raise ValueError(f"`len` has no length for {name!r}")
                try:
                    self.one(
                        given,
                        target._replace(place=writer, name=name),
                        len[name] if isinstance(len, Mapping) else len,
                        attachment.get(name) if isinstance(attachment, Mapping) else attachment,
                    )
                except Exception as error:
                    error.add_note(f"in the index named {name!r}")
                    raise
            return writer.finish()
        finally:
            writer.abandon()

    def one(self, given: Any, target: Target, len: Any, attachment: Any) -> _native.File | None:
        len = None if len is None else _arrays.count("len", len)
        if isinstance(given, SpiderIndex):
            target = _like(given, target)
        if attachment is not None:
            target = target._replace(attachment=memoryview(attachment).tobytes())
        self.guard.check_input(given)
        flags = self.flags._replace(
            len=len, format="raw" if self.kind == "raw" else self.flags.format
        )
        is_path = isinstance(given, str | os.PathLike)
        if self.sidecar:
            return self._sidecar(given, is_path, flags, target)
        if self.kind == "file" or (self.kind == "raw" and is_path):
            return _files.build(given, flags, target, self.guard, self.notes, self.kind == "file")
        with Feeder(target, self.guard, len) as feeder:
            if self.kind == "raw":
                feeder.packed(self._buffer(given))
            elif self.kind == "positions":
                feeder.positions(given)
            elif self.kind == "intervals":
                feeder.intervals(given)
            else:
                feeder.chunks([given] if self.kind == "bits" else given, self.flags.nulls)
            return feeder.finish()

    def _buffer(self, raw: Any) -> _bits.Packed:
        """The bits of `raw` from the offset on."""
        order, offset = self.flags.bit_order, self.flags.offset or 0
        if self.flags.compression not in (None, "none"):
            raise TypeError("`compression` is for files; give `file=io.BytesIO(data)`")
        if (packed := _bits.of_bitarray(raw)) is None:
            view = _open.locate(raw)
            assert isinstance(view, memoryview)
            packed = _bits.of_buffer(view)._replace(msb=order == "msb")
        elif order is not None and packed.msb != (order == "msb"):
            self.notes.append(f'bit_order="{order}" is ignored: the bitarray has the other order')
        if offset > packed.stop:
            raise ValueError(f"offset {offset} passes the end of the {packed.stop} bits given")
        self.guard.check_head(packed.data[:8].tobytes())
        return packed._replace(start=offset)

    def _sidecar(
        self, raw: Any, is_path: bool, flags: _files.Flags, target: Target
    ) -> _native.File | None:
        if self.kind == "file" and not is_path:
            raise TypeError("a sidecar leaves the bits in their file, so give that file's path")
        packed = _files.in_place(raw, flags, self.notes) if is_path else self._buffer(raw)
        if packed.msb:
            raise ValueError(
                'a sidecar needs bit_order="lsb", or a little-endian bitarray; '
                "build a whole index instead"
            )
        stop = packed.stop if flags.len is None else packed.start + flags.len
        if stop > packed.stop:
            raise ValueError(f"`offset` and `len` pass the end of the {packed.stop} bits given")
        target = target._replace(origin=Target.at(self.guard.path, raw).origin)
        return _native.build_sidecar(packed.data, packed.start, stop, target)


def _like(index: SpiderIndex, target: Target) -> Target:
    """The copy of an index keeps whatever the call does not choose."""
    info, attachment = index.info(), index.attachment
    if target.layout is None and not target.paper:
        target = target._replace(
            layout=info["layout"],
            select_levels=target.select_levels or info["select_levels"] or None,
            select0=target.select0 or info["select0"],
        )
    name = index.name if target.name is None else target.name
    return target._replace(name=name, attachment=None if attachment is None else bytes(attachment))
