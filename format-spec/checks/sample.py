"""Compares real indexes' sections with the model, and the reader's answers with the command's."""

import json
import random
import zlib
from bisect import bisect_left
from itertools import accumulate

import reader

from .command import LAYOUTS, ambitrie, build, lines
from .compact import CompactSections
from .encodings import Encodings
from .full import FullSections
from .jump import JumpSection
from .links import LinkSections
from .model import Model


class Sample(FullSections, CompactSections, LinkSections, JumpSection, Encodings):
    """Tests of one index in both layouts. A subclass gives its `flags`, its `records`, and the
    cases that it `shows` in each layout that has them.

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
        text = lines(cls.line(*record) for record in records)
        cls.paths = [build(cls, text, *cls.flags, "--layout", layout) for layout in LAYOUTS]
        cls.indexes = cls.full, cls.compact = [reader.Index(p.read_bytes()) for p in cls.paths]
        cls.model = m = Model(records)
        cls.sigma, cls.n, cls.t = map(len, (m.letters, m.paths, m.strings))
        # Each index, with the tree node of each of its places.
        leaves = [v for v in range(cls.t) if m.trie_nodes[v] is not None]
        cls.layouts = (cls.full, range(cls.t)), (cls.compact, leaves)

    def shared(self, name):
        """A section that is the same in both layouts, or None if neither has it."""
        self.assertTrue(self.full.sections.get(name) == self.compact.sections.get(name), name)
        return self.full.sections.get(name)

    # The sections

    def test_container(self):
        for path, index in zip(self.paths, self.indexes, strict=True):
            listed = json.loads(ambitrie("dump", "--json", path))["sections"]
            self.assertEqual(
                {section["name"]: (section["bytes"], section["crc32"]) for section in listed},
                {name: (len(data), zlib.crc32(data)) for name, data in index.sections.items()},
            )

    def test_alphabet(self):
        self.assertEqual(self.shared("alphabet.rules"), self.rules)
        letters, kind = self.model.letters, self.rules[0]
        first, rest = self.packed_then(self.shared("alphabet.symbols"))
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
        keys = [i for i in range(n) if m.paths[i] in m.weights]
        self.check_rank_bits(self.shared("trie.keys"), n, keys)
        self.check_rank_bits(self.shared("trie.heads"), n, m.heads)
        for trie in (index.layout.trie for index in self.indexes):
            for i in range(0, n, n // 500 + 1):
                self.assertEqual(trie.subtree(i), range(i, m.trie_ends[i]))
                self.assertEqual(trie.parent(i), m.trie_parents[i])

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

        # For each layout, the tree node at whose place an inner node's repeats lie.
        last_child = {parent: v for v, parent in enumerate(m.tree_parents)}
        first_leaf = list(range(self.t))
        for v in reversed(range(self.t)):
            first_leaf[v] = first_leaf[v + 1] if v in last_child else v
        holders = [
            {v: v + 1 for v in last_child},
            {v: first_leaf[c] for v, c in last_child.items()},
        ]

        kinds = {"counts.": dict.fromkeys(m.keys, 1)}
        if self.shared("weights.sums"):
            kinds["counts.weight_"] = m.weights
        for prefix, weights in kinds.items():
            amounts = m.totals(m.trie_parents, (weights.get(path, 0) for path in m.paths))
            added = [0 if p is None else amounts[p] for p in m.trie_nodes]
            for (index, places), holder in zip(self.layouts, holders, strict=True):
                repeated = [0] * self.t
                for p, v in repeats_at.items():
                    repeated[holder[v]] += amounts[p]
                sections, backwards = index.sections, places[::-1]
                widths = self.check_small_sums(
                    sections[prefix + "added"], [added[v] for v in backwards]
                )
                self.note(f"width 64 in {prefix}added", 64 in widths)
                self.check_sparse_sums(
                    sections[prefix + "repeated"], [repeated[v] for v in backwards]
                )

    def test_weights_and_values(self):
        m = self.model
        weights = [m.weights[key] for key in m.keys]
        values = [value for key in m.keys for value in m.values[key]]
        self.assertEqual(self.shared("weights.sums") is not None, any(w != 1 for w in weights))
        self.assertEqual(self.shared("values.text") is not None, bool(values))
        if self.shared("weights.sums"):
            widths = self.check_sums(self.shared("weights.sums"), weights)
            self.note("widths 0 and 64 in weights.sums", {0, 64} <= widths)
        if values:
            self.check_sums(self.shared("values.lists"), [len(m.values[key]) for key in m.keys])
            self.check_sums(self.shared("values.starts"), map(len, values))
            self.same(self.shared("values.text"), b"".join(values))

    def test_best(self):
        m = self.model
        self.assertEqual(self.shared("best.keys") is None, self.shared("weights.sums") is None)
        if self.shared("best.keys") is None:
            return
        ids = sorted(range(len(m.keys)), key=lambda i: -m.weights[m.keys[i]])
        standing = {m.keys[i]: place for place, i in enumerate(ids)}
        own = [standing.get(path, len(ids)) for path in m.paths]
        below = own.copy()
        for node in range(self.n - 1, 0, -1):
            below[m.trie_parents[node]] = min(below[m.trie_parents[node]], below[node])
        leaves = [node for node in m.trie_nodes if node is not None]
        lists = {
            "best.keys": (64, [standing[key] for key in m.keys]),
            "best.leaves": (64, [below[node] for node in leaves]),
            "best.ends": (128, [own[node] for node in leaves]),
        }
        for name, (block, values) in lists.items():
            least = [min(values[i : i + block]) for i in range(0, len(values), block)]
            rows = [(value, ids[value] if value < len(ids) else 0) for value in least]
            level = [(value, i) for i, value in enumerate(least)]
            while len(level) > 16:
                level = [min(level[i : i + 16]) for i in range(0, len(level), 16)]
                rows += level
            self.same([tuple(row) for row in self.packed(self.shared(name), 2)], rows)

        shapes = b""
        for start in range(0, self.n, 64):
            stack, bits = [], ""
            for node in leaves[start : start + 64]:
                kept = [value for value in stack if value <= below[node]]
                bits += "0" * (len(stack) - len(kept)) + "1"
                stack = [*kept, below[node]]
            shapes += int(bits[::-1], 2).to_bytes(16, "little")
        self.same(self.shared("best.shapes"), shapes)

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
            expected = ambitrie("walk", self.paths[0], "--by", by, stdin=lines(steps)).split(b"\n")
            for index in self.indexes:
                self.same(list(reader.walk(index, steps, by, False)), expected[:-1])

    def test_keys(self):
        rng = random.Random(3)
        for key in rng.choices(self.model.keys, k=4) if self.model.keys else [""]:
            first = rng.randrange(len(key) or 1)
            pattern = self.pattern(key[first : first + 3])
            expected = ambitrie("search", self.paths[0], "--", pattern)
            for index in self.indexes:
                self.same(lines(reader.walk(index, [b"L:" + pattern], "keys", True)), expected)
