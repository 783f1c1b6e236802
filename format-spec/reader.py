"""A reader for ambitrie indexes, written from the specification in this directory alone.

    python3 reader.py INDEX [L:TEXT | R:TEXT | L- | R-]... [--by COUNT] [--keys]

prints what `ambitrie walk` prints. It is meant to be read beside the specification, and so is
plain rather than fast. It reads version 1, and both layouts of version 2. It checks the container
and every checksum, and then trusts the sections.
"""

import argparse
import os
import re
import struct
import sys
import unicodedata
import zlib
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Literal, NamedTuple

MAGIC = b"\x89AMBI\r\n\x1a"
VERSIONS = (1, 2)
SHARED = {
    *("alphabet.rules", "alphabet.symbols", "trie.labels", "trie.keys", "trie.heads"),
    *("macro.table", "micro.entries", "micro.lengths"),
    *("counts.added", "counts.repeated", "jump.table"),
}
SINCE_2 = {"macro.columns", "macro.starts", "micro.bytes", "micro.bits", "micro.runs", "jump.short"}
FULL = {
    *("trie.segments", "trie.forks", "trie.ends"),
    *("la.marks", "la.nodes", "la.ladders", "la.jumps"),
    *("stree.nodes", "stree.leaves", "stree.children"),
    *("lca.tour", "lca.blocks", "lca.resumed", "lca.sparse"),
}
COMPACT = {"trie.depths", "trie.minima", "samples.marks", "samples.nodes"}
WEIGHT_COUNTS = {"counts.weight_added", "counts.weight_repeated"}
WEIGHTS = {"weights.sums", *WEIGHT_COUNTS}
BEST = {"best.keys", "best.leaves", "best.ends", "best.shapes"}
VALUES = {"values.lists", "values.starts", "values.text"}
CATALOG = {
    *("catalog.rules", "catalog.records", "catalog.weights", "catalog.names", "catalog.ids"),
    *("catalog.entries", "catalog.postings"),
    *("catalog.fields", "catalog.values", "catalog.cells", "catalog.holders"),
}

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


def read_sections(file: bytes, *, catalog: bool = False) -> dict[str, bytes]:
    """Checks every byte of a file, and returns its known sections by name."""
    require(file.startswith(MAGIC), "not an ambitrie index")
    require(len(file) >= 32, "the header is cut short")
    version, count, length, reserved, checksum = struct.unpack_from("<IIQII", file, 8)
    require(version in VERSIONS, f"format version {version} is unknown")
    require(length == len(file), f"the file has {len(file)} bytes, and its header says {length}")
    end = 32 + 48 * count
    require(count <= 1024 and end <= length, f"the header claims {count} sections")
    table = file[32:end]
    require(zlib.crc32(file[:28] + table) == checksum, "the header's checksum is wrong")
    require(reserved == 0, "the header's reserved field is not 0")

    sections: dict[str, bytes] = {}
    not_optional = set()
    for padded, offset, size, checksum, flags in struct.iter_unpack("<24sQQII", table):
        require(bool(re.fullmatch(rb"[!-~]+\0*", padded)), f"{padded!r} is no section name")
        name = padded.rstrip(b"\0").decode()
        require(flags <= 1, f"{name} has unknown flags")
        require(offset == 64 * ceil_div(end, 64), f"{name} is out of place")
        require(not any(file[end:offset]), f"the padding before {name} is not 0")
        end = offset + size
        require(zlib.crc32(file[offset:end]) == checksum, f"the checksum of {name} is wrong")
        sections.setdefault(name, file[offset:end])
        if not flags:
            not_optional.add(name)
    require(end == length, "the file does not end with its last section")

    own = FULL if version == 1 else SINCE_2 | (COMPACT if COMPACT & sections.keys() else FULL)
    needed = SHARED.union(own, *(group for group in (WEIGHTS, VALUES) if group & sections.keys()))
    needed |= BEST if version > 1 and needed >= WEIGHTS else set()
    if catalog:
        require(version > 1 and "catalog.rules" in sections, "not a catalog")
        needed = (needed - WEIGHT_COUNTS - VALUES) | CATALOG
    unknown, missing = sorted(not_optional - needed), sorted(needed - sections.keys())
    require(not unknown, f"{', '.join(unknown)} is unknown and not optional")
    require(not missing, f"the file lacks {', '.join(missing)}")
    return {name: data for name, data in sections.items() if name in needed}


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
    """A bit vector at the start of `data`. What follows it is `rest`."""

    def __init__(self, data: bytes) -> None:
        self.length = uint(data, 0, 8)
        size = 20 + 12 * (self.length // 64)
        self.blocks: list[tuple[int, int]] = list(struct.iter_unpack("<QI", data[8:size]))
        self.rest = data[size:]

    def __getitem__(self, i: int) -> int:
        return self.blocks[i // 64][0] >> i % 64 & 1

    def rank(self, i: int) -> int:
        word, before = self.blocks[i // 64]
        return before + (word & (1 << i % 64) - 1).bit_count()


class SparseBits:
    """A bit vector of `length` bits at the start of `data`. What follows it is `rest`."""

    def __init__(self, data: bytes, length: int) -> None:
        start = 16 * (length // 4096 + 2)
        self.groups: list[tuple[int, int, int]] = list(struct.iter_unpack("<QII", data[:start]))
        end = start + 10 * (self.groups[-1][1] + 1)
        self.words: list[tuple[int, int]] = list(struct.iter_unpack("<QH", data[start:end]))
        self.rest = data[16 * ceil_div(end, 16) :]

    def rank(self, i: int) -> int:
        (marks, stored, base), mark = self.groups[i // 4096], i // 64 % 64
        word, before = self.words[stored + (marks & (1 << mark) - 1).bit_count()]
        within = (word & (1 << i % 64) - 1).bit_count() if marks >> mark & 1 else 0
        return base + (before - base) % 2**16 + within


class SelectBits:
    def __init__(self, data: bytes) -> None:
        end = 16 + 8 * (uint(data, 0, 8) // 64)
        self.bits = data[8:end]
        self.groups = Packed(data[end:])
        self.listed = Packed(self.groups.rest)

    def select(self, k: int) -> int:
        is_listed, first = self.groups.row(k // 256)
        if is_listed:
            return self.listed[first + k % 256]
        window = uint(self.bits, first // 8, 8192 // 8 + 1) >> first % 8
        for _ in range(k % 256):
            window &= window - 1  # Clears the lowest one.
        return first + (window & -window).bit_length() - 1


class Sums:
    """A sequence at the start of `data`. What follows it is `rest`."""

    def __init__(self, data: bytes) -> None:
        self.length = uint(data, 0, 8)
        end = 16 + 8 * uint(data, 8, 8)
        size = end + 12 * (ceil_div(self.length, 64) + 1)
        self.distances, self.rest = data[16:end], data[size:]
        self.blocks: list[tuple[int, int]] = list(struct.iter_unpack("<QI", data[end:size]))

    def __getitem__(self, i: int) -> int:
        first, word = self.blocks[i // 64]
        width = self.blocks[i // 64 + 1][1] - word
        return first + bits(self.distances, 64 * word + i % 64 * width, width)


class SmallSums:
    """Item i is `total(i)`."""

    def __init__(self, data: bytes, length: int) -> None:
        end = 32 * (length // 64 + 1)
        self.blocks: list[tuple[int, ...]] = list(struct.iter_unpack("<IIQQQ", data[:end]))
        self.large = Sums(data[end:])
        # The blocks' first fields, without their wrapping.
        steps = ((after[0] - before[0]) % 2**32 for before, after in pairwise(self.blocks))
        self.capped = list(accumulate(steps, initial=0))

    def __getitem__(self, i: int) -> int:
        _, large, *words = self.blocks[i // 64]
        ones, twos, fours = (word & (1 << i % 64) - 1 for word in words)
        capped = ones.bit_count() + 2 * twos.bit_count() + 4 * fours.bit_count()
        large += (ones & twos & fours).bit_count()
        return self.capped[i // 64] + capped + self.large[large]


class SparseSums:
    """Item i is `total(i)`."""

    def __init__(self, data: bytes) -> None:
        self.marks = RankBits(data)
        self.sums = Sums(self.marks.rest)

    def __getitem__(self, i: int) -> int:
        return self.sums[self.marks.rank(i)]


# sections.md, with the differences of version-1.md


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

    def apply_rules(self, text: bytes) -> list[bytes]:
        """Steps 1 to 4, once. Characters and bytes stay in one part."""
        if self.kind in (CHARS, BYTES):
            return [self.capitalize(self.normalize(text))]
        normal = (self.normalize(token) for token in self.tokens(text))
        return [self.capitalize(token) for part in normal for token in self.tokens(part)]

    def split(self, pattern: bytes) -> list[bytes]:
        """The pieces of a pattern that is anchored at neither end."""
        for _ in range(8):
            before, pattern = pattern, self.join(self.apply_rules(pattern))
            if pattern == before:
                break
        if self.kind == CHARS:
            return [encode(char) for char in decode(pattern)]
        if self.kind == BYTES:
            return [bytes([byte]) for byte in pattern]
        tokens = self.tokens(pattern)
        for side in (0, -1):
            while tokens and not tokens[side]:
                del tokens[side]
        return tokens if self.kind == TOKENS else [b"%d" % integer(token) for token in tokens]

    def join(self, pieces: Sequence[bytes]) -> bytes:
        return (b"" if self.kind in (CHARS, BYTES) else self.delimiter or b" ").join(pieces)


class Trie(ABC):
    """The part of the trie that both layouts have."""

    labels: Sequence[int] | Packed

    def __init__(self, sections: dict[str, bytes]) -> None:
        self.keys = RankBits(sections["trie.keys"])
        self.heads = RankBits(sections["trie.heads"])

    @abstractmethod
    def parent(self, node: int) -> int: ...

    @abstractmethod
    def subtree(self, node: int) -> range: ...

    def spell(self, node: int) -> list[int]:
        """The symbols from the root down to a node."""
        upward = []
        while node:
            upward.append(self.labels[node])
            node = self.parent(node)
        return upward[::-1]


class BitColumn:
    def __init__(self, data: bytes, places: int) -> None:
        self.bits, self.places = SparseBits(data, places), places

    def below(self, place: int) -> int:
        return self.bits.rank(place)

    def source(self, run: int, i: int) -> int:
        places = range(256 * run, min(256 * run + 256, self.places))
        return places[bisect_left(places, i + 1, key=lambda place: self.below(place + 1))]


class ByteColumn:
    def __init__(self, bases: bytes, starts: bytes, entries: bytes) -> None:
        self.bases, self.starts, self.entries = lanes(bases, 4), lanes(starts, 2), entries

    def start(self, run: int) -> int:
        base = self.bases[run // 256]
        return base + (self.starts[run] - base) % 2**16

    def below(self, place: int) -> int:
        run = place // 256
        return bisect_left(self.entries, place % 256, self.start(run), self.start(run + 1))

    def source(self, run: int, i: int) -> int:
        return 256 * run + self.entries[i]


class Column(NamedTuple):
    symbol: int
    targets: range
    sources: BitColumn | ByteColumn


def read_columns(sections: dict[str, bytes], places: int) -> Iterator[Column]:
    rows, runs = Packed(sections["macro.columns"]), places // 256 + 1
    vectors, starts, entries = (sections[s] for s in ("micro.bits", "macro.starts", "micro.bytes"))
    for symbol, first, count in map(rows.row, range(len(rows))):
        sources: BitColumn | ByteColumn
        if count > places // 6 or not sections["macro.starts"]:
            sources = BitColumn(vectors, places)
            vectors = sources.bits.rest
        else:
            middle = 4 * (runs // 256 + 1)
            end = middle + 2 * (runs + 1)
            sources = ByteColumn(starts[:middle], starts[middle:end], entries[:count])
            starts, entries = starts[end:], entries[count:]
        yield Column(symbol, range(first, first + count), sources)


class RareTable:
    def __init__(self, sections: dict[str, bytes], version: int, sigma: int, places: int) -> None:
        power = 1 << max(sigma - 1, 0).bit_length()
        if version == 1:
            self.run = 256 if power <= 256 else min(4 * power, 2**16) if power <= 2**16 else power
        elif power <= 2**14:
            self.run = 256 if power <= 4 else min(64 * power, 2**16)
        else:
            self.run = min(16 * power, 2**31)
        self.runs = places // self.run + 1
        self.coarse = Packed(sections["macro.table"])
        self.fine = Packed(self.coarse.rest)
        self.lengths = SelectBits(sections["micro.lengths"])
        entries, is_packed = sections["micro.entries"], version > 1 and power > 2**14
        self.entries = Packed(entries) if is_packed else lanes(entries, lane(self.run))

    def start(self, cell: int) -> int:
        return self.coarse[cell // 32] + self.fine[cell]

    def entry(self, symbol: int, place: int) -> int:
        """The number of entries of smaller symbols, and of this one with a source below `place`."""
        cell = symbol * self.runs + place // self.run
        return bisect_left(self.entries, place % self.run, self.start(cell), self.start(cell + 1))

    def source(self, entry: int) -> tuple[int, int]:
        symbol, run = divmod(self.lengths.select(entry) - entry, self.runs)
        return run * self.run + self.entries[entry], symbol


class Links:
    """The `macro` and `micro` sections. `first` is the specification's f."""

    def __init__(
        self, sections: dict[str, bytes], version: int, sigma: int, places: int, first: int
    ) -> None:
        self.places, self.first = places, first
        self.rare = RareTable(sections, version, sigma, places)
        self.columns: list[Column] = []
        if version > 1:
            self.columns += read_columns(sections, places)
            self.runs = SelectBits(sections["micro.runs"])
        # The links of the columns before each, and then of all.
        self.before = list(accumulate((len(column.targets) for column in self.columns), initial=0))

    def target(self, symbol: int, place: int) -> int:
        j = bisect_left(self.columns, symbol, key=lambda column: column.symbol)
        if j < len(self.columns) and self.columns[j].symbol == symbol:
            return self.columns[j].targets.start + self.columns[j].sources.below(place)
        return self.first + self.before[j] + self.rare.entry(symbol, place)

    def source(self, target: int) -> tuple[int, int]:
        """The source and the symbol of the link to `target`."""
        j = bisect_left(self.columns, target, key=lambda column: column.targets[-1])
        if j == len(self.columns) or target not in self.columns[j].targets:
            return self.rare.source(target - self.first - self.before[j])
        symbol, targets, sources = self.columns[j]
        i = target - targets.start
        entry = self.before[j] + i
        run = self.runs.select(entry) - entry - j * (self.places // 256 + 1)
        return sources.source(run, i), symbol

    def follow(self, span: range, symbols: Sequence[int]) -> range:
        """The span after adding `symbols` on the right. It is empty if no key holds the result."""
        for symbol in symbols:
            span = range(self.target(symbol, span.start), self.target(symbol, span.stop))
        return span


class Counts:
    """The two `counts` sections whose names start with `prefix`."""

    def __init__(self, sections: dict[str, bytes], prefix: str, version: int, places: int) -> None:
        added, repeated = sections[prefix + "added"], sections[prefix + "repeated"]
        self.added = Sums(added) if version == 1 else SmallSums(added, places)
        self.repeated = Sums(repeated) if version == 1 else SparseSums(repeated)
        self.places, self.left_out = places, 0 if version == 1 else 1

    def every_match(self, span: range) -> int:
        return self.added[self.places - span.start] - self.added[self.places - span.stop]

    def once(self, span: range) -> int:
        first, end = self.places - span.stop, self.places - span.start - self.left_out
        return self.every_match(span) - (self.repeated[end] - self.repeated[first])


class Match(NamedTuple):
    """A pattern that occurs."""

    symbols: list[int]
    span: range


# full.md


class FullTrie(Trie):
    def __init__(self, sections: dict[str, bytes], sigma: int) -> None:
        super().__init__(sections)
        self.labels = lanes(sections["trie.labels"], lane(sigma))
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

    def table(self, address: int) -> tuple[int, int, int]:
        """A child table's c, and the offsets of its symbols and of its children."""
        count = uint(self.tables, 8 * address + 4, 4)
        symbols = 8 * address + 12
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


class Full:
    def __init__(self, sections: dict[str, bytes], version: int, sigma: int) -> None:
        self.trie = FullTrie(sections, sigma)
        self.tree = Tree(sections, sigma)
        self.links = Links(sections, version, sigma, len(self.tree.nodes), first=2)

    def leaves(self, span: range) -> int:
        return self.tree.leaves.rank(span.stop) - self.tree.leaves.rank(span.start)

    def trie_nodes(self, span: range) -> Iterator[int]:
        return (self.tree.info(node)[1] for node in span if self.tree.leaves[node])

    def prepend(self, symbols: list[int], match: Match) -> range:
        span = match.span
        for length, symbol in enumerate(reversed(symbols), len(match.symbols)):
            if self.tree.depth(span.start) == length:
                child = self.tree.child(span.start, symbol)
                if child is None:
                    return range(0)
                span = self.tree.span(child)
            else:
                above = self.trie.ancestor(self.tree.info(span[-1])[1], length)
                if above == 0 or self.trie.labels[above] != symbol:
                    return range(0)
        return span


# compact.md


class CompactTrie(Trie):
    def __init__(self, sections: dict[str, bytes]) -> None:
        super().__init__(sections)
        self.labels = Packed(sections["trie.labels"])
        sizes = [ceil_div(self.keys.length, 64**level) for level in range(1, 7)]
        width = len(sections["trie.minima"]) // sum(sizes)
        minima = lanes(sections["trie.minima"], width)
        of_heads = iter(lanes(sections["trie.depths"], width))
        self.depths: list[int] = []
        for node in range(self.keys.length):
            self.depths.append(next(of_heads) if self.heads[node] else self.depths[-1] + 1)
        self.levels: list[Sequence[int]] = [self.depths]
        self.levels += (minima[a:b] for a, b in pairwise(accumulate(sizes, initial=0)))

    def nearest(self, at: int, step: int, bound: int, level: int = 0) -> int | None:
        """Where a level next has at most `bound`: after `at`, or before it if `step` is -1."""
        values = self.levels[level]

        def seek(group: int) -> int | None:
            members = range(64 * group, min(64 * group + 64, len(values)))[::step]
            return next((i for i in members if (i - at) * step > 0 and values[i] <= bound), None)

        found = seek(at // 64)
        if found is not None or len(values) <= 64:
            return found
        group = self.nearest(at // 64, step, bound, level + 1)
        return None if group is None else seek(group)

    def parent(self, node: int) -> int:
        if not self.heads[node]:
            return node - 1
        return self.nearest(node, -1, self.depths[node] - 1) or 0

    def subtree(self, node: int) -> range:
        return range(node, self.nearest(node, 1, self.depths[node]) or len(self.depths))

    def child(self, node: int, symbol: int) -> int:
        """The child with a label that the node is known to have below it."""
        child = node + 1
        while self.labels[child] != symbol:
            child = self.subtree(child).stop
        return child


class Compact:
    def __init__(self, sections: dict[str, bytes], version: int, sigma: int) -> None:
        self.trie = CompactTrie(sections)
        self.marks = RankBits(sections["samples.marks"])
        self.samples = Packed(sections["samples.nodes"])
        self.links = Links(sections, version, sigma, self.trie.keys.length, first=1)

    def leaves(self, span: range) -> int:
        return len(span)

    def trie_nodes(self, span: range) -> Iterator[int]:
        for leaf in span:
            passed = []
            while not self.marks[leaf]:
                leaf, symbol = self.links.source(leaf)
                passed.append(symbol)
            node = self.samples[self.marks.rank(leaf)]
            for symbol in reversed(passed):
                node = self.trie.child(node, symbol)
            yield node

    def prepend(self, symbols: list[int], match: Match) -> range:
        return self.links.follow(range(self.links.places), symbols + match.symbols)


# sections.md: Queries


class Index:
    def __init__(self, file: bytes, *, catalog: bool = False) -> None:
        self.sections = sections = read_sections(file, catalog=catalog)
        self.version = version = uint(file, 8, 4)
        self.alphabet = Alphabet(sections["alphabet.rules"], sections["alphabet.symbols"])
        layout = Compact if COMPACT & sections.keys() else Full
        self.layout: Full | Compact = layout(sections, version, len(self.alphabet.pieces))
        places = self.layout.links.places
        self.key_counts = self.weight_counts = Counts(sections, "counts.", version, places)
        if "counts.weight_added" in sections:
            self.weight_counts = Counts(sections, "counts.weight_", version, places)
        self.empty = Match([], range(places))

    def extend(self, match: Match, pieces: Sequence[bytes], *, left: bool) -> Match | None:
        """Adds all the pieces on one side, or returns None if no key holds the result."""
        if not all(piece in self.alphabet.symbols for piece in pieces):
            return None
        symbols = [self.alphabet.symbols[piece] for piece in pieces]
        if left:
            longer = Match(symbols + match.symbols, self.layout.prepend(symbols, match))
        else:
            longer = Match(match.symbols + symbols, self.layout.links.follow(match.span, symbols))
        return longer if longer.span else None

    def count(self, match: Match, by: str) -> int:
        if by == "paths":
            keys = self.layout.trie.keys
            return self.layout.leaves(match.span) if keys.rank(keys.length) else 0
        if by == "occurrences":
            return self.weight_counts.every_match(match.span)
        return (self.key_counts if by == "keys" else self.weight_counts).once(match.span)

    def keys(self, match: Match) -> Iterator[bytes]:
        """Each key that holds the pattern, once, in key order."""
        trie, done = self.layout.trie, 0
        for top in sorted(self.layout.trie_nodes(match.span)):
            if top < done:
                continue  # It lies in the last subtree.
            subtree = trie.subtree(top)
            done = subtree.stop
            for node in subtree:
                if trie.keys[node]:
                    symbols = trie.spell(node)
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
