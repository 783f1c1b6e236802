"""Measures each Dask worker's resident share of an index, as workers are added. Needs Linux.

The index stays open while the cluster grows. At each size the workers count random pieces of the
corpus's lines and list the best keys of some, and the answers must be the same as before.
"""

import argparse
import random
from pathlib import Path

from distributed import Client, LocalCluster

import ambitrie.dask


def pieces(corpus: Path, length: int, number: int) -> list[bytes]:
    source = random.Random(length)
    lines = [line for line in corpus.read_bytes().splitlines() if len(line) >= length]
    chosen = source.choices(lines, k=number)
    return [line[(at := source.randint(0, len(line) - length)) : at + length] for line in chosen]


def resident(folder: str) -> tuple[float, float]:
    """The megabytes that this process has in memory: of the files in `folder`, and of all else."""
    sizes, is_of_index = [0, 0], False
    for line in Path("/proc/self/smaps").read_text().splitlines():
        name, *rest = line.split()
        if not name.endswith(":"):
            is_of_index = f" {folder}/" in line
        elif name == "Rss:":
            sizes[not is_of_index] += int(rest[0]) * 1024
    return sizes[0] / 1e6, sizes[1] / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("index", type=Path, help="a folder of shards")
    parser.add_argument("corpus", type=Path, help="the lines that it was built from")
    parser.add_argument("--workers", nargs="+", type=int, default=[1, 2, 4, 8])
    parser.add_argument("--patterns", type=int, default=100_000)
    arguments = parser.parse_args()
    folder = arguments.index.resolve()
    patterns = pieces(arguments.corpus, 8, arguments.patterns)

    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        memory_limit=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client, ambitrie.dask.open(folder) as index:
        size = sum(file.stat().st_size for file in folder.glob("*.ambi")) / 1e6
        print(f"{index.shards} shards, {size:.0f} MB\n")
        print(
            "| workers | largest share, MB | all shares, MB | rest of a worker, MB | client, MB |"
        )
        print("|--:|--:|--:|--:|--:|")
        first = None
        for workers in sorted(arguments.workers):
            cluster.scale(workers)
            client.wait_for_workers(workers)
            answers = (
                index.count_many(patterns),
                index.count_many(patterns, by="paths"),
                [index.search(pattern, top=10) for pattern in patterns[:20]],
            )
            if answers != (first := first or answers):
                raise SystemExit("the answers differ")
            shares, rests = zip(*client.run(resident, str(folder)).values(), strict=True)
            cells = [workers, max(shares), sum(shares), max(rests), resident(str(folder))[0]]
            print("|", " | ".join(f"{cell:.0f}" for cell in cells), "|", flush=True)


if __name__ == "__main__":
    main()
