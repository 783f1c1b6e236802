"""Compares the sections that only the full layout has with the model."""

import random
import struct
from bisect import bisect_left
from collections import Counter
from itertools import accumulate

from reader import ceil_div, lane, lanes

from .model import width


class FullSections:
    """A part of `Sample`."""

    def test_trie_pointers(self):
        m, n = self.model, self.n
        self.same(lanes(self.full.sections["trie.labels"], lane(self.sigma)), m.labels)
        segments = [(i - m.trie_parents[i], len(m.paths[i])) for i in m.heads]
        self.same(self.packed(self.full.sections["trie.segments"], 2), segments)
        children = Counter(m.trie_parents[1:])
        forks = [i for i in range(n) if children[i] > 1 or i % 64 == 63 or i == n - 1]
        self.check_rank_bits(self.full.sections["trie.forks"], n, forks)
        self.same(self.packed(self.full.sections["trie.ends"]), [m.trie_ends[i] for i in forks])

    def test_level_ancestors(self):
        m = self.model
        number = {path: node for node, path in enumerate(m.paths) if len(path) % 32 == 0}
        skeleton = sorted({number[path[:-32]] for path in number if path})
        self.check_rank_bits(self.full.sections["la.marks"], self.n, skeleton)
        nodes = self.packed(self.full.sections["la.nodes"], 3)
        ladders = self.packed(self.full.sections["la.ladders"])
        jumps = self.packed(self.full.sections["la.jumps"])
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
        self.check_rank_bits(self.full.sections["stree.leaves"], t, leaves)
        edges = [m.strings[v][len(m.strings[m.tree_parents[v]]) :][:1] for v in range(t)]
        children = {v: [] for v in range(t) if m.tree_ends[v] - v > 255}
        for v in range(1, t):
            if edges[v] and m.tree_parents[v] in children:
                children[m.tree_parents[v]].append(v)
        self.note("large nodes", len(children) > 1)

        size = lane(self.sigma)
        words = [3 + ceil_div(len(c) * size, 4) + 2 * len(c) + 1 for c in children.values()]
        addresses = accumulate((ceil_div(w, 2) for w in words), initial=0)
        addresses = dict(zip(children, addresses, strict=False))
        tables = bytearray()
        for v, below in children.items():
            tables += struct.pack("<III", len(m.strings[v]), len(below), v)
            tables += b"".join(ord(edges[c]).to_bytes(size, "little") for c in below)
            tables += bytes(-len(tables) % 4)
            tables += b"".join(struct.pack("<II", c, addresses.get(c, 2**32 - 1)) for c in below)
            tables += struct.pack("<I", m.tree_ends[v])
            tables += bytes(-len(tables) % 8)
        self.same(self.full.sections["stree.children"], tables)

        def info(v):
            if m.trie_nodes[v] is not None:
                return 4 * m.trie_nodes[v] + (0 if edges[v] else 1)
            if v in addresses:
                return 4 * addresses[v] + 3
            return 4 * (256 * len(m.strings[v]) + m.tree_ends[v] - v) + 2

        rows = [(ord(edges[v] or "\0"), info(v)) for v in range(t)]
        self.same(self.packed(self.full.sections["stree.nodes"], 2), rows)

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
        self.check_select_bits(self.full.sections, "lca.tour", 2 * t, entries)

        blocks, resumed = [], []
        for block, nodes in enumerate(before):
            least = min(levels[512 * block : 512 * block + 513])
            blocks.append((len(nodes), least, len(resumed)))
            resumed += nodes[: len(nodes) - least + 1]
        self.same(self.packed(self.full.sections["lca.blocks"], 3), blocks)
        self.same(self.packed(self.full.sections["lca.resumed"]), resumed)
        self.assertLessEqual(len(resumed), t + len(blocks))
        groups = len(blocks) // 16
        sparse = [
            min(range(16 * j, 16 * min(j + 2**i, groups)), key=lambda block: blocks[block][1])
            for i in range(width(groups))
            for j in range(groups)
        ]
        self.same(self.packed(self.full.sections["lca.sparse"]), sparse)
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
