"""Indexes a corpus on a cluster, with a shard for each file, and counts phrases in all of it.

Each worker builds and searches whole shards, so no text crosses the network: an index pickles as
its path and checksum. On several machines, the files must be on storage that they all share.
Joined by `cat`, the shards are one index for one machine.

    python text_on_dask.py SHARDS/ corpus/*.jsonl.zst < phrases.txt
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from distributed import Client
from numpy.typing import NDArray
from on_dask import local_cluster

from spider_index import TextIndex


def build(client: Client, files: Sequence[Path], folder: Path) -> list[TextIndex]:
    """A worker needs about six times the text of a file in memory, and 6 GiB at most."""
    folder.mkdir(parents=True, exist_ok=True)
    inputs = [file.absolute() for file in files]
    outputs = [folder.absolute() / f"{number:05}.spdr" for number in range(len(files))]
    return list(client.gather(client.map(TextIndex.build, inputs, outputs, pure=False)))


def count(client: Client, shards: Sequence[TextIndex], phrases: Sequence[str]) -> NDArray[np.int64]:
    """No match crosses from one document to the next, so the counts of the shards add up."""
    counts = client.gather(client.map(TextIndex.count, shards, patterns=phrases, pure=False))
    return np.asarray(np.sum(counts, axis=0))


def main(folder: str, *files: str) -> None:
    phrases = sys.stdin.read().splitlines()
    with local_cluster() as cluster, Client(cluster) as client:
        shards = build(client, [Path(file) for file in files], Path(folder))
        print(*count(client, shards, phrases), sep="\n")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit("usage: python text_on_dask.py FOLDER FILE... < PHRASES")
    main(*sys.argv[1:])
