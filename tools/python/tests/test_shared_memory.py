"""Processes that query one index share its pages, by the kernel's own account."""

import multiprocessing
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from threading import Barrier

import numpy as np
import pytest

import spider_index

PROCESSES = 3
BYTES = 256 << 20


def memory(only: str = "") -> Counter[str]:
    """The bytes under each heading of `smaps`, in the mappings whose name holds `only`."""
    totals: Counter[str] = Counter()
    for mapping in re.split(r"\n(?=[0-9a-f]+-)", Path("/proc/self/smaps").read_text()):
        if only in mapping.partition("\n")[0]:
            totals.update({k: int(v) << 10 for k, v in re.findall(r"(\w+): +(\d+) kB", mapping)})
    return totals


def query_every_page(path: Path, copy: bool, barrier: Barrier) -> tuple[int, Counter[str]]:
    """The private bytes that this adds to the process, and the account of the file's mapping."""
    before = memory()["Anonymous"]
    index = spider_index.open(path.read_bytes() if copy else path)
    positions = np.arange(0, len(index), 8 * 2048)
    assert (index.rank1(positions) == positions // 2).all()
    assert (index.select1(positions // 2) == positions).all()
    # Every process holds its mapping while any of them measures.
    barrier.wait(60)
    measured = memory()["Anonymous"] - before, memory(str(path))
    barrier.wait(60)
    return measured


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_processes_add_no_private_copy(tmp_path: Path) -> None:
    path = tmp_path.resolve() / "large.spdr"
    spider_index.build(raw=b"\x55" * BYTES, path=path)
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(PROCESSES + 1, context) as pool:
        barrier = manager.Barrier(PROCESSES + 1)
        # The first process does make a copy, to show that the measure sees one.
        copies = [True] + [False] * PROCESSES
        jobs = [pool.submit(query_every_page, path, copy, barrier) for copy in copies]
        (control, _), *sharers = [job.result() for job in jobs]
    path.unlink()

    assert control > BYTES
    for private, mapping in sharers:
        assert private < BYTES / 16
        assert mapping["Rss"] > BYTES
        assert mapping["Private_Clean"] + mapping["Private_Dirty"] < BYTES / 100
    assert sum(mapping["Pss"] for _, mapping in sharers) < 1.05 * BYTES
