"""A reader for ambitrie catalogs, written from the specification in this directory alone.

    python3 catalog_reader.py CATALOG [TEXT] [--exact] [--where FIELD=VALUE]...

prints, by rank, the records that have a folded name or later word that starts with TEXT. It folds
with this Python's Unicode tables, so it may miss a name with a character that is newer than those.
It checks the container and every checksum, and then trusts the sections.
"""

import argparse
import os
import re
import struct
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from reader import WHITE_SPACE, Index, Packed, Sums, encode, require

NAMES, WORDS, SORTED = range(3)

# catalog.md: Folding

FIRST = str.maketrans("™℠", "  ", "\xb4\u0384\u1fbd\u1fbf\u1fcd\u1fce\u1fcf\u1ffd")
DROPPED = re.compile(
    "[\u0300-\u036f\u0483-\u0489\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f\ufe20-\ufe2f"
    "\U0001f3fb-\U0001f3ff\U000e0100-\U000e01ef\u0640]"
)
DROPPED_IF_MARK = re.compile("[\u0590-\u06ff\u0870-\u08ff]")
APOSTROPHE = re.compile("['`\u02b9\u02bb-\u02bf\u05f3\u2018\u2019\u201b\u2032]")
VOWELS = {
    "\u116a": "\u1169\u1161",
    "\u116b": "\u1169\u1162",
    "\u116c": "\u1169\u1175",
    "\u116f": "\u116e\u1165",
    "\u1170": "\u116e\u1166",
    "\u1171": "\u116e\u1175",
    "\u1174": "\u1173\u1175",
}
LETTERS = str.maketrans(
    dict(zip("æœþƀɓđðɖɗǥħɨƙłøŧʉƴƶ", ["ae", "oe", "th", *"bbddddghiklotuyz"], strict=True))
)


def initials(final: str) -> list[str]:
    parts = unicodedata.name(final).removeprefix("HANGUL JONGSEONG ").split("-")
    return [unicodedata.lookup(f"HANGUL CHOSEONG {part}") for part in parts]


def add_mark(output: list[str], mark: str) -> None:
    if output and len(composed := unicodedata.normalize("NFC", output[-1] + mark)) == 1:
        output[-1] = composed
        return
    at, own = len(output), unicodedata.combining(mark)
    while at > max(len(output) - 30, 0) and 0 < own < unicodedata.combining(output[at - 1]):
        at -= 1
    output.insert(at, mark)


def fold(text: str) -> str:
    output: list[str] = []
    for char in "".join(unicodedata.normalize("NFKD", each) for each in text.translate(FIRST)):
        category = unicodedata.category(char)
        if DROPPED.match(char) or (category[0] == "M" and DROPPED_IF_MARK.match(char)):
            continue
        if "\u11a8" <= char <= "\u11c2":
            output += initials(char)
        elif char in VOWELS:
            output += VOWELS[char]
        elif category[0] == "M":
            add_mark(output, char)
        elif APOSTROPHE.match(char):
            continue
        elif char.islower() or char.isupper():
            output += "".join(map(str.lower, char.lower().upper())).translate(LETTERS)
        elif category.startswith(("P", "Z", "Cc", "Sc", "Sk", "Sm")) or char in "©®°":
            if output and output[-1] != " ":
                output.append(" ")
        elif category != "Cf":
            output.append(char)
    if folded := "".join(output).removesuffix(" "):
        return folded
    visible = re.sub(f"[{WHITE_SPACE}]", "", text)
    return "".join(char for char in visible if unicodedata.category(char) not in ("Cc", "Cf"))


# catalog.md: The sections


def texts(data: bytes) -> list[str]:
    starts = Sums(data)
    return [starts.rest[starts[i] : starts[i + 1]].decode() for i in range(starts.length - 1)]


class Record(NamedTuple):
    number: int
    id: str
    weight: float
    # The name, and then the aliases.
    names: list[str]
    fields: dict[str, str]


class Catalog:
    def __init__(self, file: bytes) -> None:
        self.index = Index(file, catalog=True)
        sections = self.index.sections
        rules = sections["catalog.rules"]
        version, folding = struct.unpack_from("<II", rules)
        require(version == 1, f"catalog version {version} is unknown")
        require(folding == 1, f"folding {folding} is unknown")
        self.rows = Packed(sections["catalog.records"])
        doubles = sections["catalog.weights"]
        self.weights: tuple[float, ...] = struct.unpack(f"<{len(doubles) // 8}d", doubles)
        self.names, self.ids = texts(sections["catalog.names"]), texts(sections["catalog.ids"])
        self.lists = Sums(sections["catalog.postings"])
        self.postings = Packed(self.lists.rest)
        self.first_values = Sums(sections["catalog.fields"])
        self.fields, self.values = texts(self.first_values.rest), texts(sections["catalog.values"])
        self.cells = Packed(sections["catalog.cells"])
        self.first_holders = Sums(sections["catalog.holders"])
        self.holders = Packed(self.first_holders.rest)

    def __len__(self) -> int:
        return len(self.rows) - 1

    def record(self, rank: int) -> Record:
        (number, first, _), (_, end, _) = self.rows.row(rank), self.rows.row(rank + 1)
        cells = (self.cells[f * len(self) + rank] for f in range(len(self.fields)))
        return Record(
            number,
            self.ids[rank] if self.ids else str(number),
            self.weights[rank] if self.weights else 1.0,
            self.names[first:end],
            {field: self.values[cell] for field, cell in zip(self.fields, cells, strict=True)},
        )

    def records(self) -> Iterator[Record]:
        return map(self.record, range(len(self)))

    # catalog.md: Queries

    def keys(self, folded: str, *, exact: bool) -> range:
        """The ids of the keys that start with a folded text, or of the one that equals it."""
        trie, node = self.index.layout.trie, 0
        for char in folded:
            symbol, end = self.index.alphabet.symbols.get(encode(char)), trie.subtree(node).stop
            node += 1
            while node < end and trie.labels[node] != symbol:
                node = trie.subtree(node).stop
            if node == end:
                return range(0)
        end = node + 1 if exact else trie.subtree(node).stop
        return range(trie.keys.rank(node), trie.keys.rank(end))

    def holding(self, field: str, value: str) -> set[int]:
        """The ranks of the records that have a value in a field."""
        if field not in self.fields:
            raise ValueError(f"there is no field {field!r}")
        f = self.fields.index(field)
        for number in range(self.first_values[f], self.first_values[f + 1]):
            if self.values[number] == value:
                rows = range(self.first_holders[number], self.first_holders[number + 1])
                return {self.holders[row] for row in rows}
        return set()

    def find(
        self,
        text: str,
        *,
        exact: bool = False,
        lists: tuple[int, ...] = (NAMES, WORDS),
        where: Iterable[tuple[str, str]] = (),
    ) -> list[Record]:
        """The records in some lists of the keys that start with a text or equal it, by rank.

        `where` has (field, value). Values of one field are alternatives, and all fields must hold.
        """
        numbers = (3 * key + which for key in self.keys(fold(text), exact=exact) for which in lists)
        ranks = {self.postings[i] for n in numbers for i in range(self.lists[n], self.lists[n + 1])}
        allowed: dict[str, set[int]] = {}
        for field, value in where:
            allowed.setdefault(field, set()).update(self.holding(field, value))
        return [self.record(rank) for rank in sorted(ranks.intersection(*allowed.values()))]


# The command


def condition(text: str) -> tuple[str, str]:
    field, value = text.split("=", 1)
    return field, value


def main() -> int:
    parser = argparse.ArgumentParser(description="Find records by the start of a name or a word.")
    parser.add_argument("catalog", type=Path)
    parser.add_argument("text", nargs="?", default="", help="the start of a name or a later word")
    parser.add_argument("--exact", action="store_true", help="take only a whole name or word")
    parser.add_argument("--where", type=condition, action="append", metavar="FIELD=VALUE")
    args = parser.parse_intermixed_args()
    escapes = str.maketrans({"\t": r"\t", "\r": r"\r", "\n": r"\n"})
    try:
        catalog = Catalog(args.catalog.read_bytes())
        for record in catalog.find(args.text, exact=args.exact, where=args.where or ()):
            cells = record.id, record.names[0], *record.fields.values()
            sys.stdout.buffer.write(encode("\t".join(c.translate(escapes) for c in cells) + "\n"))
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)  # A normal exit would flush again, and complain.
    except (OSError, ValueError) as error:
        print(f"{args.catalog}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
