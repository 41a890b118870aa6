"""No slip, signal or fork costs the user a file."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from oracle import assert_holds, pack, random_bits

import spider_index
from spider_index import WaveletMatrix, build

BITS = random_bits(8000)
RAW = pack(BITS)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("in.bits").write_bytes(RAW)
    Path("other.bits").write_bytes(RAW[::-1])
    build(BITS, "out.spdr")


def assert_untouched() -> None:
    assert sorted(os.listdir()) == ["in.bits", "other.bits", "out.spdr"]
    assert Path("in.bits").read_bytes() == RAW
    assert_holds(spider_index.open("out.spdr"), BITS)


def slips() -> list[dict[str, Any]]:
    return [
        {"raw": "out.spdr", "compression": "none"},
        {"raw": "out.spdr", "compression": "none", "sidecar": True},
        {"raw": Path("out.spdr").read_bytes()},
        {"raw": Path("out.spdr").read_bytes(), "sidecar": True},
        {"raw": "other.bits"},
        {"file": "other.bits"},
        {"raw": np.asarray(np.memmap("other.bits", mode="r"))[1:]},
        {"raw": {"a": b"a", "b": "other.bits"}},
    ]


def test_data_is_replaced_only_by_force() -> None:
    for slip in slips():
        with pytest.raises(ValueError, match="in.bits: this file would be lost.*force=True"):
            build(path="in.bits", **slip)
        assert_untouched()
        build(path="in.bits", force=True, **slip)
        assert Path("in.bits").read_bytes() != RAW
        Path("in.bits").write_bytes(RAW)


def test_swapped_arguments_are_refused() -> None:
    with pytest.raises(ValueError, match="swapped"):
        build(raw="out.spdr", path="in.bits")
    assert_untouched()


def test_a_matrix_has_the_same_guard() -> None:
    for values in np.memmap("other.bits", mode="r"), Path("out.spdr").read_bytes():
        with pytest.raises(ValueError, match="would be lost"):
            WaveletMatrix.build(values, "in.bits")
    assert_untouched()
    assert len(WaveletMatrix.build(values, "in.bits", force=True)) == len(values)


def test_not_even_force_replaces_the_input_or_a_sidecars_bits() -> None:
    with open("in.bits", "rb") as file, pytest.raises(ValueError, match="both the input"):
        build(file=file, path="in.bits", force=True)
    with pytest.raises(ValueError, match="bits of this sidecar"):
        build(raw=RAW, path="in.bits", sidecar=True, force=True)
    with pytest.raises(ValueError, match="bits of this sidecar"):
        build(raw="in.bits", sidecar=True).save("in.bits")
    assert_untouched()


def test_the_mode_is_kept() -> None:
    os.chmod("out.spdr", 0o600)
    build(BITS, "out.spdr").save("out.spdr")
    assert os.stat("out.spdr").st_mode & 0o777 == 0o600


def test_an_open_descriptor_is_appended_to() -> None:
    with open("out.spdr", "ab") as file:
        assert_holds(build(~BITS, f"/dev/fd/{file.fileno()}"), ~BITS)
    for index, bits in zip(spider_index.open_all("out.spdr"), [BITS, ~BITS], strict=True):
        assert_holds(index, bits)


def test_a_folder_that_refuses_is_named() -> None:
    for write in lambda path: build(BITS, path), build(BITS).save:
        with pytest.raises(FileNotFoundError, match="folder /.*/absent;") as failure:
            write("absent/out")
        assert failure.value.errno == errno.ENOENT
        assert failure.value.filename.endswith("absent/out")
    # Root may write to any folder.
    script = """
import os, spider_index
os.chmod(".", 0o555)
if os.getuid() == 0:
    os.seteuid(65534)
try:
    spider_index.build([1], "/proc/self/cwd/out.spdr")
except PermissionError as error:
    print(error.errno, error.strerror)
"""
    said = subprocess.check_output([sys.executable, "-c", script], text=True)
    os.chmod(".", 0o700)
    assert said.startswith(f"{errno.EACCES} ") and "folder /proc/self/cwd" in said


@pytest.mark.parametrize("in_child", ["sys.exit(0)", "return"])
@pytest.mark.parametrize("chunks", ["chunks()", "{'a': [big], 'b': chunks()}"])
def test_a_fork_leaves_the_parents_build_alone(in_child: str, chunks: str) -> None:
    script = f"""
import os, sys, numpy as np, spider_index
big = np.ones(40_000_000, bool)  # enough to start the threads that write
def chunks():
    yield big
    if os.fork() == 0:
        {in_child}
    print(os.waitstatus_to_exitcode(os.wait()[1]))
    yield [False, True]
spider_index.build(chunks={chunks}, path="out.spdr")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout) == (0, "1\n" if in_child == "return" else "0\n")
    assert ("forked process" in done.stderr) == (in_child == "return")
    index = spider_index.open_all("out.spdr")[-1]
    index.verify()
    assert (len(index), index.count_zeros()) == (40_000_002, 1)


@pytest.mark.parametrize(
    "call",
    [
        "build(file='/dev/zero', len=2**34, path='out.spdr')",
        "build(positions={'a': [1], 'b': [2**34]}, path='out.spdr')",
        "WaveletMatrix.build(np.resize(np.arange(2**20), 2**25), 'out.spdr')",
    ],
)
def test_a_handler_makes_sigterm_leave_nothing(call: str) -> None:
    script = f"""
import signal, sys, numpy as np, spider_index
signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
spider_index.{call}
"""
    with subprocess.Popen([sys.executable, "-c", script]) as child:
        while child.poll() is None and not list(Path().glob(".spider-index-*.tmp")):
            time.sleep(0.001)
        child.send_signal(signal.SIGTERM)
    assert child.returncode == 143
    assert_untouched()
