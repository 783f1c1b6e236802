"""RapidFuzz: `cdist.py NAMES TEXTS EDITS` compares every text with every name, on all cores.

It prints the seconds that took, and then for each text the first of the nearest names and its
distance. The times of starting Python and of reading the files are left out.
"""

import sys
import time
from pathlib import Path

import numpy
from rapidfuzz.distance import OSA
from rapidfuzz.process import cdist

CELLS = 1 << 30
"""The most bytes of one matrix of distances."""


def lines(path: str) -> list[str]:
    return Path(path).read_text(encoding="utf-8").split("\n")[:-1]


def main() -> None:
    names, texts, edits = lines(sys.argv[1]), lines(sys.argv[2]), int(sys.argv[3])
    step = max(1, CELLS // len(names))
    answers: list[str] = []
    start = time.perf_counter()
    for first in range(0, len(texts), step):
        block = texts[first : first + step]
        distances = cdist(
            block, names, scorer=OSA.distance, score_cutoff=edits, dtype=numpy.uint8, workers=-1
        )
        for row, best in zip(distances, distances.argmin(axis=1), strict=True):
            answers.append(f"{names[best]}\t{row[best]}" if row[best] <= edits else "\t")
    print(time.perf_counter() - start, *answers, sep="\n")


if __name__ == "__main__":
    main()
