"""Compares a real index's sections with the model, and the reader's answers with the command's."""

import json
import random
import struct
import zlib
from bisect import bisect_left
from collections import Counter
from itertools import accumulate, pairwise

import reader
from reader import ceil_div, lane, lanes, uint

from .command import ambitrie, build, lines
from .model import Model, width

JUMP_LENGTHS = (1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64)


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
