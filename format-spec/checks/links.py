"""Compares the `macro` and `micro` sections of each layout with the model."""

import struct
from bisect import bisect_left
from itertools import groupby

from reader import lane, lanes

from .encodings import sparse_bits


class LinkSections:
    """A part of `Sample`, whose `run_length` is the specification's B."""

    def test_links(self):
        m = self.model
        for index, places in self.layouts:
            names = [(m.strings[v], m.trie_nodes[v] is None) for v in places]
            number = {name: place for place, name in enumerate(names)}
            links = [
                (ord(string[0]), number[string[1:], inner]) for string, inner in names if string
            ]
            self.same(links, sorted(links))
            first = len(places) - len(links)
            self.assertEqual(first, 2 if index is self.full else 1)

            columns, rare, target = [], [], first
            for symbol, group in groupby(links, lambda link: link[0]):
                sources = [source for _, source in group]
                if len(sources) > len(places) // 256:
                    columns.append((symbol, target, sources))
                else:
                    rare += [(symbol, source) for source in sources]
                target += len(sources)
            self.check_columns(index.sections, len(places), columns)
            self.check_rare_table(index.sections, len(places), rare)

            found = index.layout.links
            for i in range(0, len(links), len(links) // 300 + 1):
                symbol, source = links[i]
                self.assertEqual(found.source(first + i), (source, symbol))
                for x in 0, source, source + 1, len(places):
                    self.assertEqual(
                        found.target(symbol, x), first + bisect_left(links, (symbol, x))
                    )

    def check_columns(self, sections, places, columns):
        runs = places // 256 + 1
        rows = [(symbol, target, len(sources)) for symbol, target, sources in columns]
        self.same(self.packed(sections["macro.columns"], 3), rows)
        thin = [sources for _, _, sources in columns if len(sources) <= places // 6]
        words = sum(len({source // 64 for source in sources}) for sources in thin)
        are_all_bits = 20 * words <= 3 * sum(map(len, thin)) + 4 * len(thin) * runs
        vectors, starts, entries, cells = b"", b"", b"", []
        for j, (_, _, sources) in enumerate(columns):
            cells += [j * runs + source // 256 for source in sources]
            if len(sources) > places // 6 or are_all_bits:
                vectors += sparse_bits(places, sources)
                continue
            below = [bisect_left(sources, 256 * run) for run in range(runs + 1)]
            starts += struct.pack(f"<{runs // 256 + 1}I", *below[::256])
            starts += struct.pack(f"<{runs + 1}H", *(count % 2**16 for count in below))
            entries += bytes(source % 256 for source in sources)
        self.same(sections["micro.bits"], vectors)
        self.same(sections["macro.starts"], starts)
        self.same(sections["micro.bytes"], entries + bytes(64))
        ones = [cell + entry for entry, cell in enumerate(cells)]
        self.check_select_bits(sections, "micro.runs", len(ones) + len(columns) * runs, ones)
        self.note("bit columns", vectors)
        self.note("thin bit columns", thin and are_all_bits)
        self.note("byte columns", entries)
        self.note("several bases", entries and runs > 256)

    def check_rare_table(self, sections, places, links):
        run, data = self.run_length, sections["micro.entries"]
        runs = places // run + 1
        entries = self.packed(data) if run > 2**16 else lanes(data, lane(run))
        self.same(entries, [source % run for _, source in links])
        cells = [symbol * runs + source // run for symbol, source in links]
        ones = [cell + entry for entry, cell in enumerate(cells)]
        self.check_select_bits(sections, "micro.lengths", len(ones) + self.sigma * runs, ones)
        starts = [bisect_left(cells, cell) for cell in range(self.sigma * runs + 1)]
        coarse, rest = self.packed_then(sections["macro.table"])
        self.same(coarse, starts[::32])
        self.same(self.packed(rest), [start - coarse[c // 32] for c, start in enumerate(starts)])
        self.note("rare symbols", links)
        self.note("rare symbols in several runs", any(source >= run for _, source in links))
