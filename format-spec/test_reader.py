"""Holds the specification, the reader and the command to one another.

    AMBITRIE=target/debug/ambitrie python3 format-spec/test_reader.py

`Model` works out an index's structures from its records by their definitions. Each `Sample` builds
a real index, compares every section with the model, and the reader's answers with the command's.
"""

import json
import os
import random
import re
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import accumulate, groupby, pairwise
from pathlib import Path

import reader
from reader import ceil_div, lane, lanes, uint

HERE = Path(__file__).resolve().parent
AMBITRIE = os.environ.get("AMBITRIE", HERE.parent / "target/debug/ambitrie")
JUMP_LENGTHS = (1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64)


class Refused(Exception):
    """The command ended with an error."""


def ambitrie(*args, stdin=b""):
    done = subprocess.run([AMBITRIE, *args], input=stdin, capture_output=True, check=False)
    if done.returncode not in (0, 1):
        error = Refused if done.returncode == 2 else AssertionError
        raise error(f"ambitrie {args[0]}: {reader.decode(done.stderr)}")
    return done.stdout


def build(case, text, *flags):
    """The path of a new index, which lasts as long as the class `case` runs."""
    directory = tempfile.TemporaryDirectory()
    case.addClassCleanup(directory.cleanup)
    path = Path(directory.name, "test.ambi")
    ambitrie("build", "-o", path, *flags, stdin=text)
    return path


def lines(rows):
    return b"".join(row + b"\n" for row in rows)


def width(x):
    return x.bit_length()


def common_length(a, b):
    return bisect_left(range(min(len(a), len(b))), True, key=lambda i: a[: i + 1] != b[: i + 1])


class Model:
    """The trie and the tree of some records. A string has the character s for the symbol s."""

    def __init__(self, records):
        self.letters = sorted({letter for key, _, _ in records for letter in key})
        symbols = {letter: chr(symbol) for symbol, letter in enumerate(self.letters)}
        self.weights, self.values = Counter(), defaultdict(list)
        for key, weight, value in records:
            string = "".join(symbols[letter] for letter in key)
            self.weights[string] += weight
            self.values[string] += [] if value is None else [value]
        self.keys = sorted(self.weights)

        self.paths = sorted({""} | {key[: i + 1] for key in self.keys for i in range(len(key))})
        number = {path: node for node, path in enumerate(self.paths)}
        self.trie_parents = [number[path[:-1]] for path in self.paths]
        self.trie_ends = self.ends(self.trie_parents)
        self.grow_tree(sorted((path[::-1], node) for node, path in enumerate(self.paths)))
        self.tree_ends = self.ends(self.tree_parents)

    def grow_tree(self, upward):
        """Gives each node its string without `$`, its parent, and its trie node or None."""
        nodes, stack = [], [(upward, 0)]
        while stack:
            group, parent = stack.pop()
            if nodes and len(group) == 1:
                nodes.append((group[0][0], parent, group[0][1]))
                continue
            depth = common_length(group[0][0], group[-1][0])
            children = groupby(group, lambda leaf, depth=depth: leaf[0][depth : depth + 1])
            stack += reversed([(list(child), len(nodes)) for _, child in children])
            nodes.append((group[0][0][:depth], parent, None))
        self.strings, self.tree_parents, self.trie_nodes = zip(*nodes, strict=True)

    @staticmethod
    def totals(parents, amounts):
        """The total of `amounts` over each node's subtree."""
        totals = list(amounts)
        for node in range(len(parents) - 1, 0, -1):
            totals[parents[node]] += totals[node]
        return totals

    def ends(self, parents):
        return [node + size for node, size in enumerate(self.totals(parents, [1] * len(parents)))]

    def lca(self, u, v):
        while not u <= v < self.tree_ends[u]:
            u = self.tree_parents[u]
        return u


class Sample:
    """Tests of one index. A subclass gives its `flags`, its `records`, and the cases it `shows`.

    A record is a key, a weight, and a value or None. A key is a sequence of *letters*, which sort
    as their symbols do, and which `spell` prints.
    """

    flags = ()
    separator = b""

    @classmethod
    def text(cls, key):
        return cls.separator.join(map(cls.spell, key))

    @classmethod
    def line(cls, key, weight, value):
        return cls.text(key)

    @classmethod
    def setUpClass(cls):
        records = cls.records(random.Random(1))
        cls.path = build(cls, lines(cls.line(*record) for record in records), *cls.flags)
        cls.index = reader.Index(cls.path.read_bytes())
        cls.sections = cls.index.sections
        cls.model = Model(records)
        cls.sigma, cls.n, cls.t = map(len, (cls.model.letters, cls.model.paths, cls.model.strings))

    def same(self, found, expected):
        """Like assertEqual, whose report on long sequences takes minutes."""
        for i, (a, b) in enumerate(zip(found, expected, strict=False)):
            if a != b:
                self.fail(f"at {i}: found {a!r}, expected {b!r}")
        self.assertEqual(len(found), len(expected))

    def note(self, case, seen):
        """Fails if this sample is here for the sake of `case` and no longer has it."""
        self.assertTrue(seen or case not in self.shows, case)

    # Each of these decodes a whole encoding, and checks its size and its unused bits.

    def packed_then(self, data, fields=1):
        table = reader.Packed(data)
        self.assertEqual(len(table.widths), fields)
        self.assertTrue(all(1 <= w <= 56 for w in table.widths))
        used = len(table) * sum(table.widths)
        self.assertEqual(len(data) - len(table.rest), 24 + 8 * ceil_div(used, 64))
        self.assertEqual(int.from_bytes(table.data, "little") >> used, 0)
        read = table.row if fields > 1 else table.__getitem__
        return [read(i) for i in range(len(table))], table.rest

    def packed(self, data, fields=1):
        rows, rest = self.packed_then(data, fields)
        self.assertEqual(rest, b"")
        return rows

    def check_rank_bits(self, name, length, ones):
        words = [0] * (length // 64 + 1)
        for one in ones:
            words[one // 64] |= 1 << one % 64
        blocks = (struct.pack("<QI", w, bisect_left(ones, 64 * j)) for j, w in enumerate(words))
        self.assertEqual(len(self.sections[name]), 20 + 12 * (length // 64))
        self.same(self.sections[name], struct.pack("<Q", length) + b"".join(blocks))

    def check_select_bits(self, name, length, ones):
        data, size = self.sections[name], 16 + 8 * (length // 64)
        vector = bytearray(size - 8)
        for one in ones:
            vector[one // 8] |= 1 << one % 8
        self.same(data[:size], struct.pack("<Q", length) + vector)
        samples, spilled = [], []
        for group in (ones[i : i + 256] for i in range(0, len(ones), 256)):
            dense = group[-1] - group[0] < 8192
            samples.append((0, group[0]) if dense else (1, len(spilled)))
            spilled += [] if dense else group
        found, rest = self.packed_then(data[size:], 2)
        self.same(found, samples)
        self.same(self.packed(rest), spilled)
        self.note(f"sparse ones in {name}", spilled)

    def check_sums(self, name, amounts):
        data, values = self.sections[name], list(accumulate(amounts, initial=0))
        sums = reader.Sums(data)
        self.same([sums[i] for i in range(sums.length)], values)
        widths = [b[1] - a[1] for a, b in pairwise(sums.blocks)]
        self.assertTrue(all(0 <= w <= 56 or w == 64 for w in widths))
        self.same([first for first, _ in sums.blocks], values[::64] + values[-1:])
        self.assertEqual(sums.blocks[-1][1], uint(data, 8, 8) - 1)
        self.assertEqual(sums.distances[-8:], bytes(8))
        self.assertEqual(len(data), 36 + 12 * ceil_div(len(values), 64) + 8 * sum(widths))
        self.note(f"widths 0 and 64 in {name}", {0, 64} <= set(widths))

    # The sections

    def test_container(self):
        listed = json.loads(ambitrie("dump", "--json", self.path))["sections"]
        self.assertEqual(
            {section["name"]: (section["bytes"], section["crc32"]) for section in listed},
            {name: (len(data), zlib.crc32(data)) for name, data in self.sections.items()},
        )

    def test_alphabet(self):
        self.assertEqual(self.sections["alphabet.rules"], self.rules)
        letters, kind = self.model.letters, self.rules[0]
        first, rest = self.packed_then(self.sections["alphabet.symbols"])
        if kind in (reader.CHARS, reader.BYTES):
            self.same(first, letters)
            rows = min(max(letters, default=-1) + 1, 16 * self.sigma + 256)
            symbols = {code: symbol for symbol, code in enumerate(letters)}
            self.same(self.packed(rest), [symbols.get(code, -1) + 1 for code in range(rows)])
            self.note("codes past the table", letters and rows <= letters[-1])
        else:
            texts = [x.to_bytes(8, "big") for x in letters] if kind == reader.INTS else letters
            self.same(first, list(accumulate(map(len, texts), initial=0)))
            self.same(rest, b"".join(texts))

    def test_trie(self):
        m, n = self.model, self.n
        labels = lanes(self.sections["trie.labels"], lane(self.sigma))
        self.same(labels, [0] + [ord(path[-1]) for path in m.paths[1:]])
        self.check_rank_bits("trie.keys", n, [i for i in range(n) if m.paths[i] in m.weights])
        heads = [i for i in range(n) if i % 64 == 0 or m.trie_parents[i] != i - 1]
        self.check_rank_bits("trie.heads", n, heads)
        segments = [(i - m.trie_parents[i], len(m.paths[i])) for i in heads]
        self.same(self.packed(self.sections["trie.segments"], 2), segments)
        children = Counter(m.trie_parents[1:])
        forks = [i for i in range(n) if children[i] > 1 or i % 64 == 63 or i == n - 1]
        self.check_rank_bits("trie.forks", n, forks)
        self.same(self.packed(self.sections["trie.ends"]), [m.trie_ends[i] for i in forks])
        for i in range(0, n, n // 500 + 1):
            self.assertEqual(self.index.trie.subtree(i), range(i, m.trie_ends[i]))

    def test_level_ancestors(self):
        m = self.model
        number = {path: node for node, path in enumerate(m.paths) if len(path) % 32 == 0}
        skeleton = sorted({number[path[:-32]] for path in number if path})
        self.check_rank_bits("la.marks", self.n, skeleton)
        nodes = self.packed(self.sections["la.nodes"], 3)
        ladders = self.packed(self.sections["la.ladders"])
        jumps = self.packed(self.sections["la.jumps"])
        self.same([node for node, _, _ in nodes], skeleton)
        self.assertLessEqual(len(nodes), self.n // 32)
        self.assertLessEqual(len(ladders), self.n // 16)

        # up[s] is skeleton node s and its ancestors, so its level is len(up[s]) - 1.
        paths = [m.paths[node] for node in skeleton]
        up = [[a for a in range(s, -1, -1) if p.startswith(paths[a])] for s, p in enumerate(paths)]
        sizes = Counter(a for chain in up for a in chain)
        big = [s for s in range(len(up)) if s == 0 or sizes[s] > 32]
        feet = [s for s in big if not any(s in up[b][1:] for b in big)]
        starts = list(accumulate((width(len(up[f]) - 1) + 2 for f in feet), initial=0))
        foot_of = [feet[starts.index(start)] for _, _, start in nodes]
        for s in big:  # Ties are the writer's to break.
            below = [f for f in feet if s in up[f]]
            self.assertIn(foot_of[s], below)
            self.assertEqual(len(up[foot_of[s]]), max(len(up[f]) for f in below))

        expected, place = [], {}
        for foot in feet:
            path = [s for s in up[foot] if foot_of[s] == foot]
            self.assertEqual(path, up[foot][: len(path)])
            place |= {s: len(expected) + i for i, s in enumerate(path)}
            expected += [skeleton[s] for s in up[foot][: 2 * len(path)]]
        self.same(ladders, expected)
        expected = []
        for foot in feet:
            level = len(up[foot]) - 1
            expected += [level] + [place[up[foot][2**p // 2]] for p in range(width(level) + 1)]
        self.same(jumps, expected)
        self.note("several long paths", len(feet) > 2)

        for s, (_, near, start) in enumerate(nodes):
            back = [j for j in range(width(near)) if near >> j & 1]
            self.assertEqual(back, [s - a for a in up[s] if a not in big])
            self.assertEqual(foot_of[s], foot_of[up[s][len(back)]])
            for d in range(len(back), len(up[s])):
                u = jumps[start] - (len(up[s]) - 1 - d)
                found = ladders[jumps[start + 1 + width(u)] + u - 2 ** width(u) // 2]
                self.assertEqual(found, skeleton[up[s][d]])

    def test_tree(self):
        m, t = self.model, self.t
        self.assertTrue(self.n + 1 <= t <= 2 * self.n)
        leaves = [v for v in range(t) if m.trie_nodes[v] is not None]
        self.check_rank_bits("stree.leaves", t, leaves)
        edges = [m.strings[v][len(m.strings[m.tree_parents[v]]) :][:1] for v in range(t)]
        children = {v: [] for v in range(t) if m.tree_ends[v] - v > 255}
        for v in range(1, t):
            if edges[v] and m.tree_parents[v] in children:
                children[m.tree_parents[v]].append(v)
        self.note("large nodes", len(children) > 1)

        size = lane(self.sigma)
        words = [3 + ceil_div(len(c) * size, 4) + 2 * len(c) + 1 for c in children.values()]
        places = accumulate((ceil_div(w, 2) for w in words), initial=0)
        places = dict(zip(children, places, strict=False))
        tables = bytearray()
        for v, below in children.items():
            tables += struct.pack("<III", len(m.strings[v]), len(below), v)
            tables += b"".join(ord(edges[c]).to_bytes(size, "little") for c in below)
            tables += bytes(-len(tables) % 4)
            tables += b"".join(struct.pack("<II", c, places.get(c, 2**32 - 1)) for c in below)
            tables += struct.pack("<I", m.tree_ends[v])
            tables += bytes(-len(tables) % 8)
        self.same(self.sections["stree.children"], tables)

        def info(v):
            if m.trie_nodes[v] is not None:
                return 4 * m.trie_nodes[v] + (0 if edges[v] else 1)
            if v in places:
                return 4 * places[v] + 3
            return 4 * (256 * len(m.strings[v]) + m.tree_ends[v] - v) + 2

        rows = [(ord(edges[v] or "\0"), info(v)) for v in range(t)]
        self.same(self.packed(self.sections["stree.nodes"], 2), rows)

    def test_links(self):
        m, t, run = self.model, self.t, self.run_length
        runs = t // run + 1
        names = [(s, p is None) for s, p in zip(m.strings, m.trie_nodes, strict=True)]
        number = {name: v for v, name in enumerate(names)}
        links = [(ord(string[0]), number[string[1:], inner]) for string, inner in names[2:]]
        self.same(links, sorted(links))
        entries = lanes(self.sections["micro.entries"], lane(run))
        self.same(entries, [link % run for _, link in links])

        cells = [symbol * runs + link // run for symbol, link in links]
        ones = [cell + entry for entry, cell in enumerate(cells)]
        self.check_select_bits("micro.lengths", t - 2 + self.sigma * runs, ones)
        starts = [bisect_left(cells, cell) for cell in range(self.sigma * runs + 1)]
        coarse, rest = self.packed_then(self.sections["macro.table"])
        self.same(coarse, starts[::32])
        self.same(self.packed(rest), [start - coarse[c // 32] for c, start in enumerate(starts)])

    def test_lca(self):
        m, t = self.model, self.t
        entries, stack, before, levels = [], [], [], [0]
        for step in range(2 * t):
            if step % 512 == 0:
                before.append(stack[::-1])
            v = len(entries)
            if v < t and (v == 0 or stack[-1] == m.tree_parents[v]):
                stack.append(v)
                entries.append(step)
            else:
                stack.pop()
            levels.append(len(stack))
        self.check_select_bits("lca.tour", 2 * t, entries)

        blocks, resumed = [], []
        for block, nodes in enumerate(before):
            least = min(levels[512 * block : 512 * block + 513])
            blocks.append((len(nodes), least, len(resumed)))
            resumed += nodes[: len(nodes) - least + 1]
        self.same(self.packed(self.sections["lca.blocks"], 3), blocks)
        self.same(self.packed(self.sections["lca.resumed"]), resumed)
        self.assertLessEqual(len(resumed), t + len(blocks))
        groups = len(blocks) // 16
        sparse = [
            min(range(16 * j, 16 * min(j + 2**i, groups)), key=lambda block: blocks[block][1])
            for i in range(width(groups))
            for j in range(groups)
        ]
        self.same(self.packed(self.sections["lca.sparse"]), sparse)
        self.note("several groups", groups > 3)

        rng = random.Random(2)
        for _ in range(100):
            u = rng.randrange(t - 1)
            v = min(u + rng.randint(1, rng.choice((2, 50, 5000))), t - 1)
            # The last of the steps in [entries[u], entries[v]) after which the level is least.
            step = min(range(entries[v] - 1, entries[u] - 1, -1), key=lambda s: levels[s + 1])
            level, (above, _, start) = levels[step + 1], blocks[step // 512]
            entered = range(bisect_left(entries, step // 512 * 512), bisect_left(entries, step + 1))
            inside = [w for w in entered if levels[entries[w] + 1] == level]
            found = inside[-1] if inside else resumed[start + above - level]
            self.assertEqual(found, m.lca(u, v))

    def test_counts(self):
        m = self.model
        leaf_of = {p: v for v, p in enumerate(m.trie_nodes)}
        repeats_at, stack, leaves = {}, [0], [leaf_of[0]]
        for p in range(1, self.n):
            while stack[-1] != m.trie_parents[p]:
                leaves.remove(leaf_of[stack.pop()])
            # Of the ancestors' leaves, a neighbour in the tree's order shares the most.
            i = bisect_left(leaves, leaf_of[p])
            repeats_at[p] = max(m.lca(leaf_of[p], leaf) for leaf in leaves[i - 1 : i + 1])
            stack.append(p)
            leaves.insert(i, leaf_of[p])

        kinds = {"counts.": dict.fromkeys(m.keys, 1)}
        if "weights.sums" in self.sections:
            kinds["counts.weight_"] = m.weights
        for prefix, weights in kinds.items():
            amounts = m.totals(m.trie_parents, (weights.get(path, 0) for path in m.paths))
            repeated = [0] * self.t
            for p, v in repeats_at.items():
                repeated[v] += amounts[p]
            added = [0 if p is None else amounts[p] for p in m.trie_nodes]
            self.check_sums(prefix + "added", added[::-1])
            self.check_sums(prefix + "repeated", repeated[::-1])

    def test_weights_and_values(self):
        m = self.model
        weights = [m.weights[key] for key in m.keys]
        values = [value for key in m.keys for value in m.values[key]]
        self.assertEqual("weights.sums" in self.sections, any(w != 1 for w in weights))
        self.assertEqual("values.text" in self.sections, bool(values))
        if "weights.sums" in self.sections:
            self.check_sums("weights.sums", weights)
        if values:
            self.check_sums("values.lists", [len(m.values[key]) for key in m.keys])
            self.check_sums("values.starts", map(len, values))
            self.same(self.sections["values.text"], b"".join(values))

    def test_jump_table(self):
        m, data = self.model, self.sections["jump.table"]
        counts = struct.unpack_from("<14I", data)
        self.assertEqual(data[56:64], bytes(8))
        self.assertEqual(len(data), 64 * (1 + sum(counts)))
        amounts = m.totals(m.trie_parents, (m.weights[path] for path in m.paths))
        added = list(accumulate((0 if p is None else amounts[p] for p in m.trie_nodes), initial=0))
        shift, seen = max(1, width(self.sigma - 1)), set()
        slots = struct.iter_unpack("<QII", data[64:])
        for length, buckets in zip(JUMP_LENGTHS, counts, strict=True):
            for bucket in range(buckets):
                four = [next(slots) for _ in range(4)]
                self.assertEqual(four, sorted(four, key=lambda slot: not any(slot)))
                for key, where, about in filter(any, four):
                    large = about % 2
                    v = uint(self.sections["stree.children"], 8 * where + 8, 4) if large else where
                    self.assertLess(len(m.strings[m.tree_parents[v]]), length)
                    self.assertLessEqual(length, len(m.strings[v]))
                    expected = 0
                    for symbol in m.strings[v][:length]:
                        expected = (expected << shift | expected >> 64 - shift) % 2**64
                        expected ^= ord(symbol)
                    self.assertEqual(key, expected)
                    self.assertEqual(
                        bucket, (key * 0x9E3779B97F4A7C15 % 2**64 >> 32) * buckets >> 32
                    )

                    size, occurrences = m.tree_ends[v] - v, added[m.tree_ends[v]] - added[v]
                    self.assertEqual(large, size > 255)
                    low, scale = (1, 2) if large else (2 * size, 512)
                    fits = low + scale * occurrences < 2**32
                    self.assertEqual(about, low + scale * occurrences * fits)
                    seen.add(f"{'large' if large else 'small'}{'' if fits else ' heavy'} slots")
                    seen.add("guessed slots" if length * shift > 64 else "exact slots")
        self.assertLessEqual({case for case in self.shows if case.endswith("slots")}, seen)

    # The queries

    def pattern(self, string):
        return self.text([self.model.letters[ord(symbol)] for symbol in string])

    def steps(self, rng):
        """Grows pieces of keys outward, with some steps astray, and drops each piece again."""
        steps = [b"R:", b"L-", b"R:404", b"L:404"]
        for key in rng.choices(self.model.keys, k=20) if self.model.keys else ():
            first = end = rng.randint(0, len(key))
            for _ in range(8):
                size = rng.choice((1, 1, 1, 2, 5))
                if rng.random() < 0.2:
                    steps.append(rng.choice((b"L:", b"R:")) + self.pattern(rng.choice(key)))
                elif rng.random() < 0.5:
                    steps.append(b"L:" + self.pattern(key[max(first - size, 0) : first]))
                    first = max(first - size, 0)
                else:
                    steps.append(b"R:" + self.pattern(key[end : end + size]))
                    end = min(end + size, len(key))
            steps += rng.choices((b"L-", b"R-"), k=end - first + 3)
        return steps

    def test_walk(self):
        for by in reader.COUNTS:
            steps = self.steps(random.Random(by))
            expected = ambitrie("walk", self.path, "--by", by, stdin=lines(steps))
            self.same(list(reader.walk(self.index, steps, by, False)), expected.split(b"\n")[:-1])

    def test_keys(self):
        rng = random.Random(3)
        for key in rng.choices(self.model.keys, k=4) if self.model.keys else [""]:
            first = rng.randrange(len(key) or 1)
            pattern = self.pattern(key[first : first + 3])
            found = lines(reader.walk(self.index, [b"L:" + pattern], "keys", True))
            self.same(found, ambitrie("search", self.path, "--", pattern))


def plain(keys):
    return [(key, 1, None) for key in keys]


def words(rng, letters, count, longest):
    return [rng.choices(letters, k=rng.randint(1, longest)) for _ in range(count)]


class Characters(Sample, unittest.TestCase):
    rules, run_length = b"\0\0\0", 256
    shows = ("codes past the table", "large nodes")

    @staticmethod
    def spell(code):
        return chr(code).encode() if code < 0x110000 else bytes([code - 0x110000])

    @staticmethod
    def records(rng):
        letters = [*map(ord, "aaaabbb é語🌲"), 0x110080, 0x1100FF]
        return plain(words(rng, letters, 600, 10))


class NoKeys(Characters):
    shows = ()

    @staticmethod
    def records(rng):
        return []


class OneSymbol(Characters):
    shows = ("large nodes",)

    @staticmethod
    def records(rng):
        return plain([b"a" * 511])


class DeepBytes(Sample, unittest.TestCase):
    """Long keys that branch, and many rare symbols."""

    flags = ("--alphabet", "bytes")
    rules, run_length = b"\1\0\0", 256
    shows = (
        *("several long paths", "several groups", "sparse ones in micro.lengths"),
        *("large slots", "small slots", "guessed slots"),
    )

    @staticmethod
    def spell(code):
        return bytes([code])

    @staticmethod
    def records(rng):
        keys = [rng.choices(b"\1\2", k=2400)]
        for parent, shared, more in ((0, 700, 1300), (1, 800, 1200), (0, 0, 1100), (0, 1100, 1150)):
            keys.append(keys[parent][:shared] + rng.choices(b"\1\2", k=more))
        for key in rng.choices(keys, k=12):
            keys.append(key[: rng.randrange(len(key))] + rng.choices(b"\1\2", k=100))
        return plain(keys + [[byte] for byte in range(14, 256)])


class WeightedTokens(Sample, unittest.TestCase):
    """A table with huge weights, zero weights, values, empty tokens, and symbols of two bytes."""

    flags = ("--delimiter", "::", "--separator", ",", "--key", "1", "--weight", "2", "--value", "3")
    rules, run_length, separator = b"\2\0\0::", 2048, b"::"
    shows = ("widths 0 and 64 in weights.sums", "small heavy slots")
    spell = bytes

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d,%s" % (cls.text(key), weight, value)

    @staticmethod
    def records(rng):
        tokens = [b"%x" % i for i in range(300)]
        phrase = [b"", b"usr", b"", b"two words", *rng.choices(tokens, k=12)]
        keys = words(rng, tokens + tokens[:3] * 200, 500, 6)
        keys += [[token, *phrase] for token in tokens[:100]] + [phrase, [b"usr", b""]]
        records = [(key, rng.randrange(5), b"v" * rng.randrange(4)) for key in keys]
        return records + [(phrase, 2**57, b"heavy")] + [([b"~", t], 0, b"") for t in tokens]


class HeavyWords(Characters):
    """Occurrences on both sides of what a slot of the jump table holds."""

    flags = ("--separator", ",", "--key", "1", "--weight", "2")
    shows = ("large slots", "large heavy slots", "small slots", "small heavy slots")

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d" % (cls.text(key), weight)

    @staticmethod
    def records(rng):
        records = [(key, 2 ** rng.randrange(22), None) for key in words(rng, b"aab", 600, 16)]
        return [*records, (b"a", 2**31, None)]


class SpacedTokens(Sample, unittest.TestCase):
    """Enough symbols for runs to stop growing at 2^16."""

    flags = ("--alphabet", "tokens")
    rules, run_length, separator = b"\2\0\0", 2**16, b" "
    shows = ()
    spell = bytes

    @staticmethod
    def records(rng):
        tokens = [b"w%d" % i for i in range(2**14 + 1)]
        return plain([[token] for token in tokens] + words(rng, tokens[:5], 100, 6))


class Integers(Sample, unittest.TestCase):
    """Enough symbols for lanes of four bytes."""

    flags = ("--alphabet", "ints")
    rules, run_length, separator = b"\3\0\0", 2**17, b" "
    shows = ()

    @staticmethod
    def spell(number):
        return b"%d" % number

    @staticmethod
    def records(rng):
        common = [0, 7, 256, 2**32, 2**64 - 1]
        keys = [range(first, first + 8) for first in range(0, 2**16, 8)]
        return plain(keys + words(rng, common, 400, 6))


class FullByte(Integers):
    """The most symbols that lanes of one byte hold."""

    run_length = 256

    @staticmethod
    def records(rng):
        return plain([range(256), *words(rng, range(256), 100, 8)])


class Text(unittest.TestCase):
    """How text becomes symbols, under each rule."""

    def compare(self, parts, *flags):
        rng = random.Random(4)
        texts = [reader.encode("".join(text)) for text in words(rng, parts, 80, 5)]
        path = build(self, lines(texts[:50]), *flags)
        index = reader.Index(path.read_bytes())
        steps = [step for text in texts for step in [b"R:" + text] + [b"L-"] * 8]
        found = list(reader.walk(index, steps, "keys", False))
        expected = ambitrie("walk", path, stdin=lines(steps)).split(b"\n")[:-1]
        for step, *answers in zip(steps, found, expected, strict=True):
            self.assertEqual(*answers, (flags, step))

    def test_text(self):
        # Normalizing makes a space of U+00A8, and `:`, `x` and `X` of their full-width forms.
        parts = "aexX:: \t\x1c\x85\u3000\u0301é\xa8\ufb01\uff1a\uff58\uff38\udcc3\udca9\udcff"
        splits = [(), ("--alphabet", "tokens")]
        splits += [("--delimiter", delimiter) for delimiter in ("::", "X", "e", "\uff1a")]
        for split in splits:
            for form in (), ("--normalize", "nfc"), ("--normalize", "nfkc"):
                self.compare(parts, *split, *form)
                self.compare(parts, *split, *form, "--uppercase")
        self.compare(parts, "--alphabet", "bytes", "--uppercase")

    def test_integers(self):
        flags = ("--alphabet", "ints", "--normalize", "nfkc")
        self.compare(["0 ", "007\u3000", "\uff17 ", f"{2**64 - 1}\t"], *flags)
        path = build(self, b"1, 2\n", *flags, "--delimiter", ",")
        index = reader.Index(path.read_bytes())
        step = "R:,\x8501 ,\uff12,".encode()
        self.assertEqual(list(reader.walk(index, [step], "keys", False)), [b"1\t1,2"])
        self.assertEqual(ambitrie("walk", path, step), b"1\t1,2\n")
        for step in b"R:+1", b"R:1,,2", b"R:1, ", b"R:1_0", b"R:%d" % 2**64:
            self.assertRaises(ValueError, list, reader.walk(index, [step], "keys", False))
            self.assertRaises(Refused, ambitrie, "walk", path, step)


def container(sections, version=1, reserved=0):
    """A file of (name, bytes, flags)."""
    table, body, start = b"", b"", 32 + 48 * len(sections)
    for name, data, flags in sections:
        body += bytes(-(start + len(body)) % 64)
        entry = name.encode(), start + len(body), len(data), zlib.crc32(data), flags
        table += struct.pack("<24sQQII", *entry)
        body += data
    header = reader.MAGIC + struct.pack(
        "<IIQI", version, len(sections), start + len(body), reserved
    )
    return header + struct.pack("<I", zlib.crc32(header + table)) + table + body


def widen(data, field_width):
    """The same Packed tables, with every field of the given width."""
    if not data:
        return b""
    table = reader.Packed(data)
    fields = [field for i in range(len(table)) for field in table.row(i)]
    number = sum(field << i * field_width for i, field in enumerate(fields))
    header = struct.pack("<Q8s", len(table), bytes([field_width] * len(table.widths)))
    size = 8 * ceil_div(len(fields) * field_width, 64) + 8
    return header + number.to_bytes(size, "little") + widen(table.rest, field_width)


class OtherWriters(unittest.TestCase):
    """Files that the command would not write: both readers take or refuse them alike."""

    @classmethod
    def setUpClass(cls):
        keys = [bytes(key) for key in words(random.Random(5), b"abc", 100, 12)] + [b"ab" * 90]
        cls.path = build(cls, lines(sorted(set(keys))))
        cls.steps = [b"R:a", b"L:cb", b"R:c", b"R-", b"L-", b"L-", b"L:" + b"ab" * 80, b"R:b"]
        cls.expected = ambitrie("walk", cls.path, *cls.steps)
        sections = reader.read_sections(cls.path.read_bytes())
        cls.sections = [(name, data, 0) for name, data in sections.items()]

    def check_taken(self, file):
        self.path.write_bytes(file)
        found = lines(reader.walk(reader.Index(file), self.steps, "keys", False))
        self.assertEqual(found, self.expected)
        self.assertEqual(ambitrie("walk", self.path, *self.steps), self.expected)
        ambitrie("verify", self.path)

    def check_refused(self, file, cause):
        self.path.write_bytes(file)
        self.assertRaisesRegex(reader.FormatError, cause, reader.Index, file)
        self.assertRaises(Refused, ambitrie, "walk", self.path, *self.steps)

    def changed(self, names, change):
        return container([(n, change(d) if n in names else d, f) for n, d, f in self.sections])

    def test_order_and_extra_sections(self):
        self.check_taken(container(self.sections[::-1]))
        self.check_taken(container([("x" * 24, b"new", 1), *self.sections]))
        self.check_taken(container([*self.sections, ("stree.nodes", b"second", 0)]))

    def test_wider_fields(self):
        names = ("alphabet.symbols", "trie.segments", "trie.ends", "stree.nodes", "macro.table")
        names += ("la.nodes", "la.ladders", "la.jumps", "lca.blocks", "lca.resumed", "lca.sparse")
        for field_width in 23, 33, 56:
            self.check_taken(self.changed(names, lambda data, w=field_width: widen(data, w)))

    def test_empty_jump_table(self):
        self.check_taken(self.changed(["jump.table"], lambda _: bytes(64)))

    def test_refusals(self):
        sections = self.sections
        self.check_refused(b"ab\nbab\n", "not an ambitrie index")
        self.check_refused(container(sections)[:20], "cut short")
        self.check_refused(container(sections)[:-1], "its header says")
        self.check_refused(container(sections) + b"\0", "its header says")
        self.check_refused(container(sections, version=2), "version 2")
        self.check_refused(container(sections, reserved=1), "reserved")
        self.check_refused(container([*sections, ("new", b"", 0)]), "new is unknown")
        self.check_refused(container([*sections, ("new", b"", 3)]), "unknown flags")
        self.check_refused(container([*sections, ("a b", b"", 1)]), "no section name")
        self.check_refused(container([*sections, ("weights.sums", b"", 0)]), "lacks counts.weight")
        for rules in b"\4\0\0", b"\0\2\0", b"\0\0\3":
            self.check_refused(
                self.changed(["alphabet.rules"], lambda _, r=rules: r), "unknown rule"
            )
        for i, (name, _, _) in enumerate(sections):
            self.check_refused(container(sections[:i] + sections[i + 1 :]), f"lacks {name}")


class Example(unittest.TestCase):
    """example.md, against a real build."""

    @classmethod
    def setUpClass(cls):
        cls.page = (HERE / "example.md").read_text(encoding="utf-8")
        text = re.search(r"printf '(.*)' \| ambitrie build", cls.page)[1].replace(r"\n", "\n")
        cls.path = build(cls, text.encode())
        cls.file = cls.path.read_bytes()
        cls.index = reader.Index(cls.file)

    def table(self, heading):
        rows = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", self.page, re.MULTILINE)[1]
        return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows.splitlines()]

    def read(self, *args):
        command = [sys.executable, HERE / "reader.py", *args]
        return subprocess.run(command, capture_output=True, check=False)

    def test_bytes(self):
        listed = {}
        for line in re.search(r"```text\n(.*?)```", self.page, re.DOTALL)[1].splitlines():
            name, offset, data = line[:17].strip(), int(line[17:22]), bytes.fromhex(line[22:])
            self.assertEqual(self.file[offset : offset + len(data)], data, line)
            if name:
                start, whole = offset, listed.setdefault(name, bytearray())
            self.assertEqual(offset, start + len(whole), line)
            whole += data
        sections = self.index.sections
        start = {"header": self.file[:32], "first entry": self.file[32:80]}
        self.assertEqual(listed, start | sections)
        self.assertIn(f"has {len(self.file)} bytes and {len(sections)} sections", self.page)

    def test_tree(self):
        tree, links, t = self.index.tree, self.index.links, len(self.index.tree.nodes)
        rows = self.table("tree node")
        self.assertEqual([int(row[0]) for row in rows], list(range(t)))
        for v, (_, string, span, trie_node, link, *amounts) in enumerate(rows):
            self.assertEqual(span, f"[{v}, {tree.span(v).stop})")
            self.assertEqual(trie_node, str(tree.info(v)[1]) if tree.leaves[v] else "")
            self.assertEqual(link, str(links.entries[v - 2]) if v >= 2 else "")
            if trie_node:
                upward = self.index.trie.spell(int(trie_node))[::-1]
                self.assertEqual(string, "".join("ab"[symbol] for symbol in upward) + "$")
            if link:
                self.assertEqual(string[1:], rows[int(link)][1])
            for amount, name in zip(amounts, ("counts.added", "counts.repeated"), strict=True):
                sums = self.index.sums[name]
                self.assertEqual(int(amount or 0), sums[t - v] - sums[t - v - 1])

    def test_query(self):
        match = self.index.empty
        for step, _, _, span, *counts in self.table("step"):
            match = self.index.extend(match, [step[:1].encode()][: len(step)], left="left" in step)
            self.assertEqual(span, f"[{match.span.start}, {match.span.stop})" if match else "none")
            for count, by in zip(counts, ("keys", "occurrences"), strict=True):
                self.assertEqual(
                    int(count.split()[-1]), self.index.count(match, by) if match else 0
                )

    def test_every_byte_is_checked(self):
        for i, byte in enumerate(self.file):
            file = self.file[:i] + bytes([byte ^ 1 << i % 8]) + self.file[i + 1 :]
            self.assertRaises(reader.FormatError, reader.read_sections, file)

    def test_command_line(self):
        args = (self.path, "R:b", "L:a", "L:b", "R:a", "--by", "occurrences")
        self.assertEqual(self.read(*args).stdout, b"3\tb\n2\tab\n1\tbab\n0\tbaba\n")
        self.assertEqual(self.read(*args).stdout, ambitrie("walk", *args))
        self.assertEqual(self.read(self.path, "--keys", "R:ba").stdout, b"bab\n")
        for args in [self.path, "up"], [HERE / "example.md"], [HERE / "absent.ambi"]:
            done = self.read(*args)
            self.assertEqual((done.returncode, done.stderr.count(b"\n")), (2, 1))


if __name__ == "__main__":
    unittest.main()
