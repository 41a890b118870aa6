"""The Dask example, on a real cluster of worker processes."""

import os
from collections.abc import Iterator
from pathlib import Path

import dask.array as da
import numpy as np
import on_dask
import pytest
from distributed import Client
from oracle import answers, assert_holds, random_bits, same

import spider_index

BITS = random_bits(500_000, 0.1)


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    with on_dask.local_cluster() as cluster, Client(cluster) as client:
        yield client


def test_workers_build_and_query_chunk_by_chunk(client: Client, tmp_path: Path) -> None:
    # The chunks end inside bytes, and the last is short.
    index = on_dask.build(~da.from_array(~BITS, chunks=70_001), str(tmp_path / "index"))
    assert_holds(index, BITS)
    expected = answers(BITS)
    positions = np.random.default_rng(1).integers(0, BITS.size + 1, (300, 200))
    ranks = on_dask.rank1(index, da.from_array(positions, chunks=(100, 150)))
    same(client.compute(ranks).result(), expected["rank1"][positions])
    ones = on_dask.select1(index, da.arange(index.count_ones(), chunks=7000))
    same(client.compute(ones).result(), expected["select1"])


def test_each_worker_process_opens_the_file_itself(client: Client, tmp_path: Path) -> None:
    index = spider_index.build(BITS, tmp_path / "index")

    def count() -> tuple[int, int]:
        return os.getpid(), index.rank1(len(index))

    counts = dict(client.run(count).values())
    assert list(counts.values()) == [BITS.sum()] * 2 and os.getpid() not in counts

    spider_index.build(~BITS, tmp_path / "index")
    with pytest.raises(Exception, match="InvalidIndexError.*has changed"):
        client.run(count)


def test_a_graph_over_a_changed_file_fails(client: Client, tmp_path: Path) -> None:
    ranks = on_dask.rank1(spider_index.build(BITS, tmp_path / "index"), da.arange(100, chunks=10))
    spider_index.build(~BITS, tmp_path / "index")
    with pytest.raises(Exception) as failure:
        client.compute(ranks).result()
    assert "has changed" in f"{failure.value} {failure.value.__cause__}"
