"""Turns the bits that other libraries hold into pieces of packed bytes."""

import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native

# The most bits in a piece. Python hears Ctrl-C only between pieces.
_STEP = 1 << 22

# The formats of buffers whose items are bytes or whole words.
_PACKED = re.compile(r"[@=<>!]?(\d*[sx]|[cbBhHiIlLqQnN])")


class Packed(NamedTuple):
    """The bits from `start` to `stop` of some bytes."""

    data: NDArray[np.uint8]
    start: int
    stop: int
    msb: bool = False

    def pieces(self) -> Iterator["Packed"]:
        for start in range(self.start, self.stop, _STEP):
            stop = start % 8 + min(_STEP, self.stop - start)
            yield Packed(self.data[start // 8 :][: -(-stop // 8)], start % 8, stop, self.msb)


def of_bitarray(given: Any) -> Packed | None:
    """The bits of a bitarray or of a view of all of it, which has its own length and order."""
    owner = given.obj if isinstance(given, memoryview) else given
    if not isinstance(owner, getattr(sys.modules.get("bitarray"), "bitarray", ())):
        return None
    bits: Any = owner
    if given.nbytes != bits.nbytes:
        return None
    endian = bits.endian() if callable(bits.endian) else bits.endian
    return of_buffer(memoryview(given))._replace(stop=len(bits), msb=endian == "big")


def of_buffer(view: memoryview) -> Packed:
    if view.format == "?":
        raise TypeError("`raw` takes packed bytes; give an array of booleans as `bits`")
    if not _PACKED.fullmatch(view.format):
        found = getattr(view.obj, "dtype", repr(view.format))
        raise TypeError(
            f"`raw` takes packed bytes or words, not items of type {found}; "
            "give an array with an element for each bit as `bits`"
        )
    if not view.c_contiguous:
        raise TypeError("`raw` is not contiguous; copy it with `bytes(x)`")
    return Packed(np.frombuffer(view if view.nbytes else b"", np.uint8), 0, 8 * view.nbytes)


class Reader:
    """Hands arrays of one element a bit to `push`. `room` says how many more bits are wanted."""

    def __init__(
        self, push: Callable[[Packed], None], room: Callable[[], int], nulls: int | None
    ) -> None:
        self.push, self.room, self.nulls = push, room, nulls

    def read(self, bits: Any) -> None:
        if (packed := of_bitarray(bits)) is not None:
            return self.push(packed)
        if type(bits).__module__.startswith("pandas") and hasattr(bits, "isna"):
            bits = self._of_pandas(bits)
        is_arrow = hasattr(bits, "__arrow_c_array__") or hasattr(bits, "__arrow_c_stream__")
        if not (is_arrow and _native.read_arrow(bits, self._push_arrow)):
            self._read_array(bits)

    def _fill(self, how: str = "null") -> int:
        """What a missing value stands for."""
        if self.nulls is None:
            raise ValueError(f"a bit is {how}; say what that means with `nulls=0` or `nulls=1`")
        return self.nulls

    def _of_pandas(self, bits: Any) -> Any:
        # Its own way to Arrow needs pyarrow, even for what it keeps in NumPy.
        dtype = getattr(bits, "dtype", None)
        if hasattr(dtype, "pyarrow_dtype"):
            return getattr(bits, "array", bits).__arrow_array__()
        if str(dtype) == "boolean":
            return np.ma.masked_array(bits.to_numpy(bool, na_value=False), np.asarray(bits.isna()))
        return np.asarray(bits)

    def _push_arrow(self, values: bytes, valid: bytes | None, start: int, stop: int) -> bool:
        data, stop = np.frombuffer(values, np.uint8), min(stop, start + self.room())
        if valid is not None and start < stop:
            missing = ~np.frombuffer(valid, np.uint8)[: -(-stop // 8)]
            missing[0] &= 0xFF << start & 0xFF
            missing[-1] &= 0xFF >> -stop % 8
            if missing.any():
                data = data[: missing.size]
                data = data | missing if self._fill() else data & ~missing
        self.push(Packed(data, start, stop))
        return self.room() > 0

    def _read_array(self, bits: Any) -> None:
        array = np.asarray(_arrays.decoded(bits))
        if array.dtype.kind not in "biufO" or array.ndim == 0:
            raise _not_bits(
                f"an array of {array.dtype.name}" if array.ndim else type(bits).__name__
            )
        # Such an object counts bits, and shows NumPy its bytes.
        if hasattr(bits, "__len__") and len(bits) != len(array):
            raise TypeError(
                f"{type(bits).__name__} holds packed bytes; give `raw=` and `bit_order=`"
            )
        is_masked = "numpy.ma" in sys.modules and np.ma.is_masked(bits)
        flags: Any = ["external_loop", "buffered", "zerosize_ok", "refs_ok"]
        operands = [array, np.ma.getmaskarray(bits)] if is_masked else [array]
        slabs: Any = np.nditer(operands, flags, order="C", buffersize=_STEP)
        for slab in slabs:
            if (room := self.room()) == 0:
                return
            if is_masked:
                slab, mask = slab[0][:room], slab[1][:room]
                slab = (
                    np.where(mask, bool(self._fill("null or masked")), slab) if mask.any() else slab
                )
            ones = self._as_booleans(slab[:room])
            self.push(Packed(np.packbits(ones, bitorder="little"), 0, ones.size))

    def _as_booleans(self, slab: NDArray[Any]) -> NDArray[Any]:
        if slab.dtype.kind == "b":
            return slab
        if slab.dtype.kind == "O":
            slab = np.fromiter(map(_as_float, slab), float, slab.size)
        if slab.dtype.kind == "f" and (missing := np.isnan(slab)).any():
            slab = np.where(missing, self._fill("null: found nan or None"), slab)
        ones: NDArray[Any] = slab == 1
        if (wrong := slab[slab != ones]).size:
            raise ValueError(
                f"bits must be 0 or 1, found {wrong[0]}; give packed bytes as `raw=`, "
                "positions as `positions=`, or compare first, as in `x != 0`"
            )
        return ones


def _as_float(item: object) -> float:
    if item is None or item is getattr(sys.modules.get("pandas"), "NA", None):
        return np.nan
    if not isinstance(item, int | float | np.bool_ | np.integer | np.floating):
        raise _not_bits(f"an array of {type(item).__name__}")
    return float(item)


def _not_bits(found: str) -> TypeError:
    return TypeError(
        f"expected an array of booleans, found {found}; "
        "give a file as `file=`, packed bytes as `raw=`, and an iterable of arrays as `chunks=`"
    )
