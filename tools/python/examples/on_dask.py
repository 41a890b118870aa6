"""Builds an index from a Dask array, and queries it on a cluster.

An index pickles as its path and checksum, so each worker maps the same file and none is sent a
copy. On several machines, the path must be on storage that the scheduler and the workers share.

    python on_dask.py out.spdr
"""

import sys
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import spider_index


def build(bits: Any, path: str) -> spider_index.SpiderIndex:
    """The cluster computes one chunk at a time, so the bits never have to fit in memory."""
    return spider_index.build(chunks=(chunk.compute() for chunk in bits.blocks), path=path)


def rank1(index: spider_index.SpiderIndex, positions: Any) -> Any:
    return positions.map_blocks(index.rank1, dtype=np.int64)


def select1(index: spider_index.SpiderIndex, ranks: Any) -> Any:
    return ranks.map_blocks(index.select1, dtype=np.int64)


def local_cluster() -> LocalCluster:
    """Two worker processes, which only this machine can reach."""
    return LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main(path: str) -> None:
    with local_cluster() as cluster, Client(cluster):
        readings = da.random.default_rng(1).normal(size=20_000_000, chunks=2_000_000)
        index = build(readings > 3, path)
        spikes = select1(index, da.arange(index.count_ones(), chunks=5_000))
        tenths = rank1(index, da.arange(0, len(index) + 1, len(index) // 10, chunks=4))
        print("spikes:", index.count_ones())
        print("longest gap:", da.diff(spikes).max().compute())
        print("in each tenth:", np.diff(tenths.compute()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: python on_dask.py INDEX")
    main(sys.argv[1])
