"""Times Index.count_many beside the Rust library's, on random pieces of a file's lines.

Needs cargo, and a release build of the package: `pip install ./tools/python`.
"""

import argparse
import random
import subprocess
import tempfile
import time
from pathlib import Path

import ambitrie
from ambitrie._types import By

MANIFEST = Path(__file__).parents[1] / "Cargo.toml"
COUNTS: tuple[By, ...] = ("keys", "occurrences")


def pieces(lines: list[str], length: int, number: int) -> list[str]:
    source = random.Random(length)
    long_enough = [line for line in lines if len(line) >= length]
    chosen = source.choices(long_enough, k=number) if long_enough else []
    return [line[(at := source.randint(0, len(line) - length)) : at + length] for line in chosen]


def compare(index: ambitrie.Index, file: Path, by: By, rounds: int) -> tuple[float, float]:
    """The least nanoseconds for a pattern, in Rust and in Python. The two take turns."""
    patterns = file.read_text("utf-8").split("\n")
    command = ["cargo", "run", "--quiet", "--release", "--manifest-path", str(MANIFEST)]
    command += ["--example", "batch", str(index.path), str(file)]
    rust, python = [], []
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        assert peer.stdin and peer.stdout
        for _ in range(rounds):
            print(by, file=peer.stdin, flush=True)
            seconds, total = peer.stdout.readline().split()
            rust.append(float(seconds))
            started = time.perf_counter()
            counts = index.count_many(patterns, by=by)
            python.append(time.perf_counter() - started)
            if sum(counts) != int(total):
                raise SystemExit("the counts differ")
            del counts
    return min(rust) * 1e9 / len(patterns), min(python) * 1e9 / len(patterns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", type=Path, help="files of UTF-8 lines")
    parser.add_argument("--lengths", nargs="+", type=int, default=[4, 8, 16])
    parser.add_argument("--patterns", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=9)
    arguments = parser.parse_args()

    print("| corpus | length | by | Rust, ns | Python, ns | ratio |\n|---|--:|---|--:|--:|--:|")
    for corpus in arguments.corpora:
        with tempfile.TemporaryDirectory() as folder:
            index = ambitrie.build_from_files(corpus, Path(folder, "index"), format="lines")
            lines, file = corpus.read_text("utf-8").splitlines(), Path(folder, "patterns")
            for length in arguments.lengths:
                if not file.write_text(
                    "\n".join(pieces(lines, length, arguments.patterns)), "utf-8"
                ):
                    continue
                for by in COUNTS:
                    rust, python = compare(index, file, by, arguments.rounds)
                    times = f"{rust:.0f} | {python:.0f} | {python / rust:.2f}"
                    print(f"| {corpus.stem} | {length} | {by} | {times} |", flush=True)


if __name__ == "__main__":
    main()
