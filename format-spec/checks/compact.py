"""Compares the sections that only the compact layout has with the model."""

from collections import Counter

from reader import lane, lanes


class CompactSections:
    """A part of `Sample`."""

    def test_trie_depths(self):
        m, sections = self.model, self.compact.sections
        self.same(self.packed(sections["trie.labels"]), m.labels)
        level, minima = [len(path) for path in m.paths], []
        of_heads = [level[head] for head in m.heads]
        for _ in range(6):
            level = [min(level[i : i + 64]) for i in range(0, len(level), 64)]
            minima += level
        size = lane(max(of_heads) + 1)
        self.same(lanes(sections["trie.depths"], size), of_heads)
        self.same(lanes(sections["trie.minima"], size), minima)
        self.note("depths of two bytes", size == 2)

    def test_samples(self):
        m, sections = self.model, self.compact.sections
        children, is_late = Counter(), [False]
        for parent in m.trie_parents[1:]:
            is_late.append(children[parent] >= 8)
            children[parent] += 1
        nodes = [node for node in m.trie_nodes if node is not None]
        sizes = Counter(len(path) % 4 for path in m.paths[1:])
        level = min(range(4), key=sizes.__getitem__)
        by_level = [not path or len(path) % 4 == level for path in m.paths]
        marks = [w for w, p in enumerate(nodes) if by_level[p] or is_late[p]]
        self.check_rank_bits(sections["samples.marks"], self.n, marks)
        self.same(self.packed(sections["samples.nodes"]), [nodes[w] for w in marks])
        self.note("late siblings", not all(by_level[nodes[w]] for w in marks))

        some = range(0, self.n, self.n // 300 + 1)
        self.same(list(self.compact.layout.trie_nodes(some)), [nodes[w] for w in some])
