"""An index's structures, worked out from its records by their definitions."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import groupby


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
        self.labels = [0] + [ord(path[-1]) for path in self.paths[1:]]
        self.heads = [i for i, up in enumerate(self.trie_parents) if i % 64 == 0 or up != i - 1]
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
