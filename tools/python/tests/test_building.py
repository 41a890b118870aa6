"""Every form of input gives the same index, and a failed build loses nothing."""

import errno
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from bitarray import bitarray
from oracle import Bits, assert_holds, pack, random_bits, same

import spider_index
from spider_index import build

BITS = np.append(random_bits(69_999), True)
ONES = np.flatnonzero(BITS)
SHIFTED = np.append(np.ones(13, bool), BITS)

FORMS: dict[str, dict[str, Any]] = {
    "list": {"bits": BITS.tolist()},
    "numbers": {"bits": BITS.astype(">i4")},
    "floats": {"bits": BITS.astype(float)},
    "strided": {"bits": np.repeat(BITS, 2)[::2]},
    "fortran": {"bits": np.asfortranarray(BITS.reshape(700, 100))},
    "true as 2": {"bits": (BITS.astype(np.uint8) * 2).view(bool)},
    "cut": {"bits": np.tile(BITS, 2), "len": BITS.size},
    "bytes": {"raw": pack(BITS)},
    "bytearray": {"raw": bytearray(pack(BITS))},
    "words": {"raw": np.frombuffer(pack(BITS), np.uint16)},
    "packbits": {"raw": np.packbits(BITS), "bit_order": "msb"},
    "bitarray": {"raw": bitarray(BITS.tolist()), "bit_order": "msb"},
    "offset": {"raw": pack(SHIFTED), "offset": 13, "len": np.int32(BITS.size)},
    "msb offset": {"raw": np.packbits(SHIFTED), "bit_order": "msb", "offset": 13, "len": 70_000},
    "positions": {"positions": ONES},
    "shuffled": {"positions": np.random.default_rng(1).permutation(np.tile(ONES, 2)).astype("u8")},
    "narrow positions": {"positions": ONES.astype(np.int32)},
    "strided positions": {"positions": np.repeat(ONES, 2)[::2]},
    "chunks": {"chunks": np.split(BITS, [0, 3, 3, 1001, 65_536])},
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS.keys())
def test_every_form_gives_the_same_file(form: dict[str, Any], tmp_path: Path) -> None:
    assert_holds(build(path=tmp_path / "form", **form), BITS)
    build(BITS).save(tmp_path / "plain")
    assert (tmp_path / "form").read_bytes() == (tmp_path / "plain").read_bytes()


def test_input_longer_than_one_step_is_joined_rightly(tmp_path: Path) -> None:
    raw = np.random.default_rng(1).bytes(9 << 20)
    (tmp_path / "raw").write_bytes(raw)
    bits = np.unpackbits(np.frombuffer(raw, np.uint8), bitorder="little").view(bool)[3:]
    from_file = build(raw=tmp_path / "raw", offset=3)
    assert from_file.info() == build(bits).info()
    assert from_file.count_ones() == np.count_nonzero(bits)
    assert_holds(build(positions=np.flatnonzero(bits[:3_000_000]), len=3_000_000), bits[:3_000_000])


def test_positions_pass_32_bits(tmp_path: Path) -> None:
    ones = [5, 2**31, 2**32 + 9]
    index = build(positions=ones, path=tmp_path / "long", len=2**32 + 20)
    (tmp_path / "long").unlink()
    assert (len(index), index.rank0(len(index))) == (2**32 + 20, 2**32 + 17)
    same(index.select1([0, 1, 2]), ones)


def test_positions_reach_the_end_of_their_type() -> None:
    ones = np.array([0, 2**31 - 9, 2**31 - 1], np.int32)
    same(build(positions=ones).select1([0, 1, 2]), ones)


def test_len_pads_with_zeros() -> None:
    form: Any
    for form in {"bits": [1]}, {"raw": b"\1"}, {"positions": [0]}, {"chunks": [[True]]}:
        assert_holds(build(len=20, **form), np.arange(20) == 0)


def test_no_bits_build(tmp_path: Path) -> None:
    (tmp_path / "empty").touch()
    form: Any
    for form in {"bits": []}, {"raw": b""}, {"positions": []}, {"chunks": []}:
        assert len(build(**form)) == 0
    assert len(build(raw=tmp_path / "empty", path=tmp_path / "out", sidecar=True)) == 0


def test_keywords_choose_the_variant() -> None:
    def variant(**keywords: Any) -> tuple[object, ...]:
        info = build(raw=b"ab", **keywords).info()
        return info["layout"], info["select_levels"], info["select0"], info["sidecar_offset"]

    assert variant() == ("interleaved", 2, False, None)
    assert variant(select_levels=1, select0=True) == ("interleaved", 1, True, None)
    assert variant(layout="plain", select_levels=2) == ("plain", 2, False, None)
    assert variant(sidecar=True, offset=3) == ("plain", 1, False, 3)


def broken_chunks() -> Iterator[Bits]:
    yield BITS
    raise ZeroDivisionError("the caller's own")


MISTAKES: list[tuple[dict[str, Any], type[BaseException], str]] = [
    ({}, TypeError, "exactly one"),
    ({"bits": BITS, "raw": b""}, TypeError, "exactly one"),
    ({"bits": b"\0\1"}, TypeError, "raw="),
    ({"bits": "0101"}, TypeError, "found str"),
    ({"bits": iter([True])}, TypeError, "chunks="),
    ({"bits": [0, 1, 3]}, ValueError, "found 3"),
    ({"bits": [np.nan]}, ValueError, "found nan"),
    ({"bits": BITS, "sidecar": True}, TypeError, "only to `raw`"),
    ({"bits": BITS, "layout": "woven"}, ValueError, "woven"),
    ({"bits": BITS, "select_levels": 300}, ValueError, "1 or 2"),
    ({"bits": BITS, "len": -1}, ValueError, "len"),
    ({"bits": BITS, "len": 1e3}, TypeError, "len"),
    ({"bits": BITS, "len": 2**48 + 1}, ValueError, "at most"),
    ({"raw": BITS}, TypeError, "as `bits`"),
    ({"raw": [1, 2]}, TypeError, "path or a buffer"),
    ({"raw": "absent"}, FileNotFoundError, "absent"),
    ({"raw": np.zeros(8, np.uint8)[::2]}, TypeError, "contiguous"),
    ({"raw": b"a", "offset": 9}, ValueError, "end"),
    ({"raw": b"a", "bit_order": "big"}, ValueError, "msb"),
    ({"raw": b"a", "sidecar": True, "len": 9}, ValueError, "end"),
    ({"raw": b"a", "sidecar": True, "bit_order": "msb"}, ValueError, "lsb"),
    ({"raw": b"a", "sidecar": True, "layout": "interleaved"}, ValueError, "plain"),
    ({"raw": bytearray(1), "sidecar": True}, TypeError, "toreadonly"),
    ({"positions": [3, -1]}, IndexError, "-1"),
    ({"positions": [3], "len": 3}, IndexError, "3 bits"),
    ({"positions": [2**48]}, IndexError, "outside"),
    ({"positions": [0.5]}, TypeError, "float"),
    ({"positions": BITS}, TypeError, "bool"),
    ({"chunks": [BITS, b"a"]}, TypeError, "bytes"),
    ({"chunks": broken_chunks()}, ZeroDivisionError, "own"),
]


@pytest.mark.parametrize(("keywords", "kind", "words"), MISTAKES)
def test_a_mistake_is_named_and_leaves_the_old_index(
    keywords: dict[str, Any], kind: type[BaseException], words: str, tmp_path: Path
) -> None:
    build(BITS[:10], tmp_path / "out")
    with pytest.raises(kind, match=words) as traceback_keeps_the_builder_alive:
        build(path=tmp_path / "out", **keywords)
    assert os.listdir(tmp_path) == ["out"], traceback_keeps_the_builder_alive
    assert_holds(spider_index.open(tmp_path / "out"), BITS[:10])


def test_an_index_that_cannot_fit_is_refused_at_once(tmp_path: Path) -> None:
    with pytest.raises(MemoryError, match="path"):
        build(positions=[2**48 - 1])
    if os.statvfs(tmp_path).f_bavail * os.statvfs(tmp_path).f_frsize < 2**44:
        with pytest.raises(OSError, match="free") as refusal:
            build([], tmp_path / "out", len=2**48)
        assert refusal.value.errno == errno.ENOSPC


def test_a_bad_output_is_named(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="absent"):
        build(BITS, tmp_path / "absent" / "out")
    with pytest.raises(IsADirectoryError):
        build(BITS, tmp_path)


def test_the_input_is_never_replaced(tmp_path: Path) -> None:
    path = tmp_path / "bits"
    path.write_bytes(b"\1\0")
    form: Any
    for form in {"raw": path, "sidecar": True}, {"bits": np.memmap(path, bool, "r")}:
        with pytest.raises(ValueError, match="both the input and the output"):
            build(path=path, **form)
    assert path.read_bytes() == b"\1\0"


@pytest.mark.parametrize("given", ["np.broadcast_to(True, 2**34)", "positions=[0, 2**34]"])
def test_ctrl_c_ends_a_build_and_leaves_the_old_index(given: str, tmp_path: Path) -> None:
    build(BITS, tmp_path / "out")
    script = f"""
import signal, numpy as np, spider_index
signal.signal(signal.SIGINT, signal.default_int_handler)
spider_index.build({given}, path="out")
"""
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as child:
        while child.poll() is None and not any(f.stat().st_size for f in tmp_path.glob(".*")):
            time.sleep(0.001)
        child.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in child.communicate()[1]
    assert os.listdir(tmp_path) == ["out"]
    assert_holds(spider_index.open(tmp_path / "out"), BITS)
