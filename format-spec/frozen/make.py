#!/usr/bin/env python3
"""Makes the frozen files of version 2: `make.py AMBITRIE`, with the command to build with.

For each alphabet it makes an input, and answers that it finds by brute force, without the command.
All versions share those, so it writes only those that are missing, and stops if one differs. The
indexes replace the folder `version-2`, and no other index is ever written.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

FOLDER = Path(__file__).parent
VERSION = 2
TABLE = ["--key", "1", "--weight", "2", "--value", "3", "--separator", "\t"]

Record = tuple[bytes, int, bytes | None]
# The symbols of a key or pattern, each as it is printed.
Word = tuple[bytes, ...]


@dataclass
class Case:
    name: str
    flags: list[str]
    records: list[Record]
    split: Callable[[bytes], Word]
    separator: bytes = b""
    # What the symbols sort by.
    rank: Callable[[bytes], tuple[int, bytes]] = lambda symbol: (0, symbol)
    # Patterns beside those that are drawn from the keys.
    patterns: Sequence[bytes] = ()


def repetitive(random: Random, symbols: Sequence[bytes], length: int) -> list[bytes]:
    """Symbols that often repeat an earlier stretch."""
    word: list[bytes] = []
    while len(word) < length:
        start = random.randrange(len(word) + 1)
        word += [*word[start : start + random.randrange(90)], random.choice(symbols)]
    return word[:length]


def chars(random: Random) -> Case:
    """Characters of one to four bytes, a stray byte, normalization, weights and values."""

    def split(text: bytes) -> Word:
        normal = unicodedata.normalize("NFC", text.decode(errors="surrogateescape"))
        return tuple(c.encode(errors="surrogateescape") for c in normal)

    words = "banana band bank cabana banana ban żaba żółw café cafe\u0301 日本語 語 a😀a😀"
    keys = [*words.encode().split(), b"ba\xffna"]
    records: list[Record] = [(key, random.randrange(5), b"v%d" % at) for at, key in enumerate(keys)]
    flags = [*TABLE, "--normalize", "nfc"]
    return Case("chars", flags, records, split, patterns=["fe\u0301".encode()])


def raw_bytes(random: Random) -> Case:
    """Deep keys of few symbols among many rare ones, which fill the tables of large indexes."""
    common = [b"\xfc", b"\xfd", b"\xfe", b"\xff"]
    stem = b"".join(repetitive(random, common, 1300))
    keys = [b"", *(bytes([byte]) for byte in range(1, 252))]
    keys += [stem[:cut] + b"".join(repetitive(random, common, 1450)) for cut in (40, 100)]
    keys += [stem, stem[:700], stem[:900] + stem[:200]]
    return Case(
        "bytes",
        ["--alphabet", "bytes", "--format", "nul"],
        [(key, 1, None) for key in keys],
        lambda text: tuple(bytes([byte]) for byte in text),
    )


def tokens(random: Random) -> Case:
    """More than 256 tokens, a delimiter, empty tokens and upper case."""
    folders = [b"usr", b"lib", b"Lib", b"", "é".encode()]
    paths = [[*random.choices(folders, k=random.randrange(4)), b"f%d" % at] for at in range(260)]
    records: list[Record] = [(b"/".join(path), 1, None) for path in paths]
    return Case(
        "tokens",
        ["--delimiter", "/", "--uppercase"],
        records,
        lambda text: tuple(text.upper().split(b"/")) if text else (),
        separator=b"/",
        patterns=[b"usr/lib"],
    )


def ints(random: Random) -> Case:
    """The least and the greatest integer, and weights whose sums take all 64 bits."""
    numbers = [b"%d" % number for number in (0, 9, 10, 256, 2**32, 2**64 - 1)]
    keys = [b" ".join(repetitive(random, numbers, random.randrange(1, 12))) for _ in range(20)]
    records: list[Record] = [(key, random.choice([0, 1, 2**33, 2**57]), b"") for key in keys]
    return Case(
        "ints",
        [*TABLE, "--alphabet", "ints"],
        records,
        lambda text: tuple(b"%d" % int(piece) for piece in text.split()),
        separator=b" ",
        rank=lambda symbol: (int(symbol), b""),
        patterns=[b"009", b"11"],
    )


def input_of(case: Case) -> bytes:
    if "--key" in case.flags:
        return b"".join(b"%s\t%d\t%s\n" % (k, weight, v or b"") for k, weight, v in case.records)
    end = b"\0" if "nul" in case.flags else b"\n"
    return b"".join(key + end for key, _, _ in case.records)


def answers(case: Case, random: Random) -> list[dict[str, object]]:
    weights: dict[Word, int] = {}
    values: dict[Word, list[str]] = {}
    for text, weight, value in case.records:
        key = case.split(text)
        weights[key] = weights.get(key, 0) + weight
        values.setdefault(key, []).extend([] if value is None else [value.hex()])
    keys = sorted(weights, key=lambda key: [case.rank(symbol) for symbol in key])
    lines: list[dict[str, object]] = [
        {"key": case.separator.join(key).hex(), "weight": weights[key], "values": values[key]}
        for key in keys
    ]

    texts = {b"", *case.patterns}
    for key in random.choices(keys, weights=[len(key) for key in keys], k=40):
        start = random.randrange(len(key))
        piece = key[start : start + random.choice([1, 2, 3, 4, 7, 12, 24, 33, 64, 150])]
        # A pattern cannot start or end with an empty token. Its reverse is often absent.
        if piece[0] and piece[-1]:
            texts |= {case.separator.join(piece), case.separator.join(reversed(piece))}
    for text in sorted(texts):
        pattern = case.split(text)
        matches = [
            (number, offset)
            for number, key in enumerate(keys)
            for offset in range(len(key) + 1)
            if key[offset : offset + len(pattern)] == pattern
        ]
        ids = sorted({number for number, _ in matches})
        counts = [
            len(ids),
            sum(weights[keys[number]] for number in ids),
            sum(weights[keys[number]] for number, _ in matches),
            len({keys[number][: offset + len(pattern)] for number, offset in matches}),
        ]
        lines.append({"pattern": text.hex(), "counts": counts, "first_matches": matches[:5]})
    return lines


def write_once(path: Path, data: bytes) -> None:
    if not path.exists():
        path.write_bytes(data)
    elif path.read_bytes() != data:
        sys.exit(f"{path} is frozen, and would change")


def main(command: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "made")
        made.mkdir()
        for make in (chars, raw_bytes, tokens, ints):
            random = Random(1)
            case = make(random)
            source = FOLDER / f"{case.name}.input"
            write_once(source, input_of(case))
            lines = (
                json.dumps(line, separators=(",", ":")) + "\n" for line in answers(case, random)
            )
            write_once(FOLDER / f"{case.name}.jsonl", "".join(lines).encode())

            builds = {f"{layout}.ambi": ["--layout", layout] for layout in ("full", "compact")}
            if make is chars:
                builds["shards"] = ["--layout", "compact", "--shards", "3"]
            for suffix, flags in builds.items():
                output = ["-o", str(made / f"{case.name}.{suffix}")]
                subprocess.run(
                    [command, "build", "-q", source, *output, *case.flags, *flags], check=True
                )

        for index in made.rglob("*.ambi"):
            if index.read_bytes()[8:12] != VERSION.to_bytes(4, "little"):
                sys.exit(f"{command} does not write format version {VERSION}")
        folder = FOLDER / f"version-{VERSION}"
        if folder.exists():
            shutil.rmtree(folder)
        shutil.move(made, folder)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
