"""A reader for ambitrie indexes, written from the specification in this directory alone.

    python3 reader.py INDEX [L:TEXT | R:TEXT | L- | R-]... [--by COUNT] [--keys]

prints what `ambitrie walk` prints. It is meant to be read beside the specification, and so is
plain rather than fast. It checks the container and every checksum, and then trusts the sections.
"""

import argparse
import os
import re
import struct
import sys
import unicodedata
import zlib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Literal, NamedTuple

MAGIC = b"\x89AMBI\r\n\x1a"
VERSION = 1
REQUIRED = {
    *("alphabet.rules", "alphabet.symbols"),
    *("trie.labels", "trie.keys", "trie.heads", "trie.segments", "trie.forks", "trie.ends"),
    *("la.marks", "la.nodes", "la.ladders", "la.jumps"),
    *("stree.nodes", "stree.leaves", "stree.children"),
    *("macro.table", "micro.entries", "micro.lengths"),
    *("lca.tour", "lca.blocks", "lca.resumed", "lca.sparse"),
    *("counts.added", "counts.repeated", "jump.table"),
}
WEIGHTS = {"weights.sums", "counts.weight_added", "counts.weight_repeated"}
VALUES = {"values.lists", "values.starts", "values.text"}

CHARS, BYTES, TOKENS, INTS = range(4)
STRAY = 0x110000
WHITE_SPACE = "\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
FORMS: dict[int, Literal["NFC", "NFKC"]] = {1: "NFC", 2: "NFKC"}

LEAF, DOLLAR_LEAF, SMALL, LARGE = range(4)
COUNTS = ("keys", "weight", "occurrences", "paths")


class FormatError(ValueError):
    """The bytes are not an index that this reader knows."""


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise FormatError(otherwise)


def ceil_div(a: int, b: int) -> int:
    return -(-a // b)


# README.md: Container


def read_sections(file: bytes) -> dict[str, bytes]:
    """Checks every byte of a file, and returns its known sections by name."""
    require(file.startswith(MAGIC), "not an ambitrie index")
    require(len(file) >= 32, "the header is cut short")
    version, count, length, reserved, checksum = struct.unpack_from("<IIQII", file, 8)
    require(version == VERSION, f"format version {version}, and not {VERSION}")
    require(length == len(file), f"the file has {len(file)} bytes, and its header says {length}")
    end = 32 + 48 * count
    require(count <= 1024 and end <= length, f"the header claims {count} sections")
    table = file[32:end]
    require(zlib.crc32(file[:28] + table) == checksum, "the header's checksum is wrong")
    require(reserved == 0, "the header's reserved field is not 0")

    sections: dict[str, bytes] = {}
    for padded, offset, size, checksum, flags in struct.iter_unpack("<24sQQII", table):
        require(bool(re.fullmatch(rb"[!-~]+\0*", padded)), f"{padded!r} is no section name")
        name = padded.rstrip(b"\0").decode()
        require(flags <= 1, f"{name} has unknown flags")
        require(offset == 64 * ceil_div(end, 64), f"{name} is out of place")
        require(not any(file[end:offset]), f"the padding before {name} is not 0")
        end = offset + size
        require(zlib.crc32(file[offset:end]) == checksum, f"the checksum of {name} is wrong")
        if name in REQUIRED | WEIGHTS | VALUES:
            sections.setdefault(name, file[offset:end])
        else:
            require(flags == 1, f"{name} is unknown and not optional")
    require(end == length, "the file does not end with its last section")

    needed = REQUIRED.union(*(group for group in (WEIGHTS, VALUES) if group & sections.keys()))
    missing = sorted(needed - sections.keys())
    require(not missing, f"the file lacks {', '.join(missing)}")
    return sections


# README.md: Encodings


def uint(data: bytes, offset: int, size: int) -> int:
    return int.from_bytes(data[offset : offset + size], "little")


def bits(data: bytes, first: int, width: int) -> int:
    return uint(data, first // 8, 9) >> first % 8 & (1 << width) - 1


def lane(limit: int) -> int:
    return 1 if limit <= 2**8 else 2 if limit <= 2**16 else 4


def lanes(data: bytes, width: int) -> Sequence[int]:
    code = {1: "B", 2: "H", 4: "I"}[width]
    return struct.unpack(f"<{len(data) // width}{code}", data)


class Packed:
    """Rows of bit fields at the start of `data`. What follows them is `rest`."""

    def __init__(self, data: bytes) -> None:
        self.rows = uint(data, 0, 8)
        self.widths = data[8:16].rstrip(b"\0")
        *self.starts, self.width = accumulate(self.widths, initial=0)
        size = 24 + 8 * ceil_div(self.rows * self.width, 64)
        self.data, self.rest = data[16:size], data[size:]

    def __len__(self) -> int:
        return self.rows

    def row(self, i: int) -> tuple[int, ...]:
        if not 0 <= i < self.rows:
            raise IndexError(f"row {i} of {self.rows}")
        fields = zip(self.starts, self.widths, strict=True)
        return tuple(bits(self.data, i * self.width + start, width) for start, width in fields)

    def __getitem__(self, i: int) -> int:
        return self.row(i)[0]


class RankBits:
    def __init__(self, data: bytes) -> None:
        self.length = uint(data, 0, 8)
        self.blocks: list[tuple[int, int]] = list(struct.iter_unpack("<QI", data[8:]))

    def __getitem__(self, i: int) -> int:
        return self.blocks[i // 64][0] >> i % 64 & 1

    def rank(self, i: int) -> int:
        word, before = self.blocks[i // 64]
        return before + (word & (1 << i % 64) - 1).bit_count()


class Sums:
    def __init__(self, data: bytes) -> None:
        self.length = uint(data, 0, 8)
        end = 16 + 8 * uint(data, 8, 8)
        self.distances = data[16:end]
        self.blocks: list[tuple[int, int]] = list(struct.iter_unpack("<QI", data[end:]))

    def __getitem__(self, i: int) -> int:
        first, word = self.blocks[i // 64]
        width = self.blocks[i // 64 + 1][1] - word
        return first + bits(self.distances, 64 * word + i % 64 * width, width)


# sections.md


def decode(text: bytes) -> str:
    """Reads UTF-8. A stray byte becomes U+DC00 plus the byte."""
    return text.decode(errors="surrogateescape")


def encode(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def integer(token: bytes) -> int:
    digits = re.fullmatch(f"[{WHITE_SPACE}]*([0-9]+)[{WHITE_SPACE}]*", decode(token))
    if not digits or int(digits[1]) >= 2**64:
        raise ValueError(f"{decode(token)!r} is not an unsigned 64-bit integer")
    return int(digits[1])


class Alphabet:
    """Turns text into *pieces*, which are symbols as they are printed, and those into numbers."""

    def __init__(self, rules: bytes, symbols: bytes) -> None:
        self.kind, self.upper, self.normalization = rules[:3]
        self.delimiter = rules[3:]
        known = self.kind <= INTS and self.upper <= 1 and self.normalization <= 2
        require(known, "alphabet.rules holds an unknown rule")
        table = Packed(symbols)
        if self.kind in (CHARS, BYTES):
            self.pieces = [self.piece_of_code(table[s]) for s in range(len(table))]
        else:
            self.pieces = [table.rest[table[s] : table[s + 1]] for s in range(len(table) - 1)]
        if self.kind == INTS:
            self.pieces = [b"%d" % int.from_bytes(piece, "big") for piece in self.pieces]
        self.symbols = {piece: symbol for symbol, piece in enumerate(self.pieces)}

    def piece_of_code(self, code: int) -> bytes:
        if self.kind == BYTES or code >= STRAY:
            return bytes([code % STRAY])
        return chr(code).encode()

    def normalize(self, text: bytes) -> bytes:
        if not self.normalization:
            return text
        return encode(unicodedata.normalize(FORMS[self.normalization], decode(text)))

    def capitalize(self, text: bytes) -> bytes:
        return text.upper() if self.upper else text

    def tokens(self, text: bytes) -> list[bytes]:
        if self.delimiter:
            return text.split(self.delimiter)
        return [encode(token) for token in re.findall(f"[^{WHITE_SPACE}]+", decode(text))]

    def split(self, pattern: bytes) -> list[bytes]:
        """The pieces of a pattern that is anchored at neither end."""
        if self.kind == CHARS:
            return [encode(char) for char in decode(self.capitalize(self.normalize(pattern)))]
        if self.kind == BYTES:
            return [bytes([byte]) for byte in self.capitalize(pattern)]
        tokens = [
            self.capitalize(token)
            for raw in self.tokens(pattern)
            for token in self.tokens(self.normalize(raw))
        ]
        for side in (0, -1):
            while tokens and not tokens[side]:
                del tokens[side]
        return tokens if self.kind == TOKENS else [b"%d" % integer(token) for token in tokens]

    def join(self, pieces: Sequence[bytes]) -> bytes:
        return (b"" if self.kind in (CHARS, BYTES) else self.delimiter or b" ").join(pieces)


class Trie:
    def __init__(self, sections: dict[str, bytes], sigma: int) -> None:
        self.labels = lanes(sections["trie.labels"], lane(sigma))
        self.keys = RankBits(sections["trie.keys"])
        self.heads = RankBits(sections["trie.heads"])
        self.segments = Packed(sections["trie.segments"])
        self.forks = RankBits(sections["trie.forks"])
        self.ends = Packed(sections["trie.ends"])

    def parent(self, node: int) -> int:
        return node - (self.segments[self.heads.rank(node)] if self.heads[node] else 1)

    def ancestor(self, node: int, levels: int) -> int:
        """Climbs a parent at a time. The `la` sections would do it in O(1)."""
        for _ in range(levels):
            node = self.parent(node)
        return node

    def subtree(self, node: int) -> range:
        last = node
        while not (self.forks[last] or self.heads[last + 1]):
            last += 1
        return range(node, self.ends[self.forks.rank(last)] if self.forks[last] else last + 1)

    def spell(self, node: int) -> list[int]:
        """The symbols from the root down to a node."""
        upward = []
        while node:
            upward.append(self.labels[node])
            node = self.parent(node)
        return upward[::-1]


class Tree:
    """The `stree` sections. A span is a range of nodes."""

    def __init__(self, sections: dict[str, bytes], sigma: int) -> None:
        self.nodes = Packed(sections["stree.nodes"])
        self.leaves = RankBits(sections["stree.leaves"])
        self.tables = sections["stree.children"]
        self.lane = lane(sigma)

    def info(self, node: int) -> tuple[int, int]:
        """A node's kind, and the rest of its `info`."""
        info = self.nodes.row(node)[1]
        return info % 4, info // 4

    def table(self, place: int) -> tuple[int, int, int]:
        """A child table's c, and the offsets of its symbols and of its children."""
        count = uint(self.tables, 8 * place + 4, 4)
        symbols = 8 * place + 12
        return count, symbols, symbols + 4 * ceil_div(count * self.lane, 4)

    def depth(self, node: int) -> int | None:
        """An inner node's depth, or None for a leaf."""
        kind, rest = self.info(node)
        if kind == LARGE:
            return uint(self.tables, 8 * rest, 4)
        return rest // 256 if kind == SMALL else None

    def span(self, node: int) -> range:
        kind, rest = self.info(node)
        if kind == LARGE:
            count, _, children = self.table(rest)
            return range(node, uint(self.tables, children + 8 * count, 4))
        return range(node, node + (rest % 256 if kind == SMALL else 1))

    def child(self, node: int, symbol: int) -> int | None:
        kind, rest = self.info(node)
        if kind == LARGE:
            count, start, children = self.table(rest)
            symbols = lanes(self.tables[start : start + count * self.lane], self.lane)
            if symbol not in symbols:
                return None
            return uint(self.tables, children + 8 * symbols.index(symbol), 4)
        child = node + 1
        while child in self.span(node):
            if self.nodes[child] == symbol and self.info(child)[0] != DOLLAR_LEAF:
                return child
            child = self.span(child).stop
        return None

    def trie_nodes(self, span: range) -> Iterator[int]:
        return (self.info(node)[1] for node in span if self.leaves[node])


class Links:
    """The `macro` and `micro` sections."""

    def __init__(self, sections: dict[str, bytes], sigma: int, tree_nodes: int) -> None:
        power = 1 << max(sigma - 1, 0).bit_length()
        self.run = 256 if power <= 256 else min(4 * power, 2**16) if power <= 2**16 else power
        self.runs = tree_nodes // self.run + 1
        self.coarse = Packed(sections["macro.table"])
        self.fine = Packed(self.coarse.rest)
        self.entries = lanes(sections["micro.entries"], lane(self.run))

    def start(self, cell: int) -> int:
        return self.coarse[cell // 32] + self.fine[cell]

    def target(self, symbol: int, node: int) -> int:
        cell = symbol * self.runs + node // self.run
        first, end = self.start(cell), self.start(cell + 1)
        return 2 + bisect_left(self.entries, node % self.run, first, end)


class Match(NamedTuple):
    """A pattern that occurs."""

    length: int
    span: range


class Index:
    def __init__(self, file: bytes) -> None:
        self.sections = sections = read_sections(file)
        self.alphabet = Alphabet(sections["alphabet.rules"], sections["alphabet.symbols"])
        sigma = len(self.alphabet.pieces)
        self.trie = Trie(sections, sigma)
        self.tree = Tree(sections, sigma)
        self.links = Links(sections, sigma, len(self.tree.nodes))
        self.sums = {name: Sums(sections[name]) for name in sections if name.startswith("counts.")}
        self.empty = Match(0, self.tree.span(0))

    def add_right(self, match: Match, symbol: int) -> Match | None:
        first, end = (self.links.target(symbol, x) for x in (match.span.start, match.span.stop))
        return Match(match.length + 1, range(first, end)) if first < end else None

    def add_left(self, match: Match, symbol: int) -> Match | None:
        length, span = match
        if self.tree.depth(span.start) == length:
            child = self.tree.child(span.start, symbol)
            return None if child is None else Match(length + 1, self.tree.span(child))
        above = self.trie.ancestor(self.tree.info(span[-1])[1], length)
        return Match(length + 1, span) if above and self.trie.labels[above] == symbol else None

    def extend(self, match: Match, pieces: Sequence[bytes], *, left: bool) -> Match | None:
        """Adds all the pieces on one side, or returns None if no key holds the result."""
        add = self.add_left if left else self.add_right
        for piece in reversed(pieces) if left else pieces:
            symbol = self.alphabet.symbols.get(piece)
            longer = None if symbol is None else add(match, symbol)
            if longer is None:
                return None
            match = longer
        return match

    def count(self, match: Match, by: str) -> int:
        first, end, nodes = match.span.start, match.span.stop, len(self.tree.nodes)
        if by == "paths":
            has_keys = self.trie.keys.rank(self.trie.keys.length) > 0
            return self.tree.leaves.rank(end) - self.tree.leaves.rank(first) if has_keys else 0
        weighted = by != "keys" and "weights.sums" in self.sections

        def total(name: str) -> int:
            sums = self.sums[f"counts.weight_{name}" if weighted else f"counts.{name}"]
            return sums[nodes - first] - sums[nodes - end]

        return total("added") - (0 if by == "occurrences" else total("repeated"))

    def keys(self, match: Match) -> Iterator[bytes]:
        """Each key that holds the pattern, once, in key order."""
        done = 0
        for top in sorted(self.tree.trie_nodes(match.span)):
            if top < done:
                continue  # It lies in the last subtree.
            subtree = self.trie.subtree(top)
            done = subtree.stop
            for node in subtree:
                if self.trie.keys[node]:
                    symbols = self.trie.spell(node)
                    yield self.alphabet.join([self.alphabet.pieces[s] for s in symbols])


# The command


def walk(index: Index, steps: Sequence[bytes], by: str, list_keys: bool) -> Iterator[bytes]:
    """A line for each step, or else one for each key that holds the last pattern taken."""
    pattern: list[bytes] = []
    match = index.empty
    for step in steps:
        left = step.startswith(b"L")
        if step in (b"L-", b"R-"):
            tried = pattern[1:] if left else pattern[:-1]
            found = index.extend(index.empty, tried, left=False)
        elif step.startswith((b"L:", b"R:")):
            pieces = index.alphabet.split(step[2:])
            tried = pieces + pattern if left else pattern + pieces
            found = index.extend(match, pieces, left=left)
        else:
            raise ValueError(f"{decode(step)!r} is not L:TEXT, R:TEXT, L- or R-")
        if found:
            pattern, match = tried, found
        if not list_keys:
            yield b"%d\t%s" % (index.count(found, by) if found else 0, index.alphabet.join(tried))
    if list_keys:
        yield from index.keys(match)


def main() -> int:
    parser = argparse.ArgumentParser(description="Grow a pattern on both sides, and count it.")
    parser.add_argument("index", type=Path)
    parser.add_argument("steps", nargs="*", type=os.fsencode, help="L:TEXT, R:TEXT, L- or R-")
    parser.add_argument("--by", choices=COUNTS, default="keys", help="what to count")
    parser.add_argument(
        "--keys", action="store_true", help="list the keys that hold the last pattern taken instead"
    )
    args = parser.parse_intermixed_args()
    try:
        for line in walk(Index(args.index.read_bytes()), args.steps, args.by, args.keys):
            sys.stdout.buffer.write(line + b"\n")
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)  # A normal exit would flush again, and complain.
    except (OSError, ValueError) as error:
        print(f"{args.index}: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
