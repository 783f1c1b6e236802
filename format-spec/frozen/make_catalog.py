#!/usr/bin/env python3
"""Makes the frozen catalogs: `make_catalog.py AMBITRIE`, with the command to build with.

It reads the two inputs in the folder `catalog-1`, and writes only there. It finds the answers by
brute force, without the command. It writes the files that are missing, and stops if one differs.
"""

import json
import re
import subprocess
import sys
import tempfile
import unicodedata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from catalog_reader import Catalog, fold

FOLDER = Path(__file__).parent / "catalog-1"
TOWNS = [
    *("--key", "name", "--alias", "aliases", "--id", "id", "--weight", "weight"),
    *("--field", "country", "--field", "kind", "--any-order"),
]
BUILDS = {
    "towns.full.ambi": ("towns.jsonl", TOWNS),
    "towns.compact.ambi": ("towns.jsonl", [*TOWNS, "--layout", "compact"]),
    "names.full.ambi": ("names.txt", []),
}


def variants(name: str) -> list[str]:
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name))
    return [name, name.upper(), name.lower(), bare, fold(name)]


def answers() -> bytes:
    rows = map(json.loads, (FOLDER / "towns.jsonl").read_bytes().splitlines())
    names = [
        (name, str(row["id"]))
        for row in rows
        for name in (row["name"], *row.get("aliases", ()))
        if fold(name)
    ]
    lines = []
    for text in dict.fromkeys(text for name, _ in names for text in variants(name)):
        ids = sorted({id for name, id in names if fold(name) == fold(text)})
        lines.append(json.dumps({"text": text, "ids": ids}, ensure_ascii=False) + "\n")
    return "".join(lines).encode()


def write_once(path: Path, data: bytes) -> None:
    if not path.exists():
        path.write_bytes(data)
    elif path.read_bytes() != data:
        sys.exit(f"{path} is frozen, and would change")


def main(command: str) -> None:
    write_once(FOLDER / "towns.answers.jsonl", answers())
    with tempfile.TemporaryDirectory() as scratch:
        for name, (source, flags) in BUILDS.items():
            made = Path(scratch, name)
            arguments = ["catalog", "-q", str(FOLDER / source), "-o", str(made), *flags]
            subprocess.run([command, *arguments], check=True)
            Catalog(made.read_bytes())  # Refuses a version or a folding that it does not know.
            write_once(FOLDER / name, made.read_bytes())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
