"""An index that is too large for the model, held to a plain search of its one key."""

import random
import re
import unittest

import reader

from .command import build


class LongKey(unittest.TestCase):
    """Depths of four bytes, and byte columns whose starts wrap their 16 bits."""

    def test_matches(self):
        rng = random.Random(6)
        key = bytes(rng.choices(b"abcdefghijklmnopqrstuv", (4, *[1] * 21), k=420_000))
        index = reader.Index(build(self, key, "--layout", "compact").read_bytes())
        layout, n = index.layout, len(key) + 1
        self.assertEqual(len(index.sections["trie.depths"]), 4 * layout.trie.heads.rank(n))
        columns = [c for c in layout.links.columns if isinstance(c.sources, reader.ByteColumn)]
        self.assertTrue(any(len(column.targets) > 2**16 for column in columns))

        # The entries that wrap are the last of a column: those whose source ends with `v`.
        for start in [
            *rng.choices(range(n - 9), k=10),
            *(key.index(b"va%c" % c) for c in b"abcdef"),
        ]:
            pattern = key[start : start + 6]
            match = index.extend(index.empty, index.alphabet.split(pattern), left=False)
            # In the trie of one key, a node's number is its depth.
            ends = [found.start() + 6 for found in re.finditer(b"(?=%s)" % pattern, key)]
            self.assertEqual(sorted(layout.trie_nodes(match.span)), ends)
            counts = [index.count(match, by) for by in reader.COUNTS]
            self.assertEqual(counts, [1, 1, len(ends), len(ends)])
            self.assertEqual(layout.trie.subtree(start), range(start, n))
