"""The reader, on the frozen files of each version."""

import json
import unittest

import reader

from .command import HERE

FROZEN = HERE / "frozen"


class Frozen(unittest.TestCase):
    def check(self, path, version, layout):
        index = reader.Index(path.read_bytes())
        self.assertEqual((index.version, type(index.layout)), (version, layout))
        text = (FROZEN / f"{path.name.split('.')[0]}.jsonl").read_text()
        answers = [json.loads(line) for line in text.splitlines()]
        keys = [bytes.fromhex(answer["key"]) for answer in answers if "key" in answer]
        self.assertGreater(len(answers), len(keys))
        for answer in answers[len(keys) :]:
            pieces = index.alphabet.split(bytes.fromhex(answer["pattern"]))
            match = index.extend(index.empty, pieces, left=False)
            self.assertEqual(index.extend(index.empty, pieces, left=True), match)
            counts = [index.count(match, by) if match else 0 for by in reader.COUNTS]
            self.assertEqual(counts, answer["counts"], answer)
            if match and len(match.span) < 100:
                first = [keys[id] for id in sorted({id for id, _ in answer["first_matches"]})]
                self.assertEqual(list(index.keys(match))[: len(first)], first)
        # The empty pattern's first leaf is that of the trie's root.
        first_leaf = range(index.layout.links.first)
        self.assertEqual(list(index.keys(reader.Match([], first_leaf))), keys)

    def test_each_file_gives_its_answers(self):
        for name in "chars", "bytes", "tokens", "ints":
            with self.subTest(name):
                self.check(FROZEN / f"{name}.ambi", 1, reader.Full)
                self.check(FROZEN / f"version-2/{name}.full.ambi", 2, reader.Full)
                self.check(FROZEN / f"version-2/{name}.compact.ambi", 2, reader.Compact)

    def test_links_of_version_1_lead_back_through_both_kinds_of_select_group(self):
        links = reader.Index((FROZEN / "bytes.ambi").read_bytes()).layout.links
        groups = links.rare.lengths.groups
        self.assertEqual({groups[i] for i in range(len(groups))}, {0, 1})
        for target in range(links.first, links.places, 7):
            source, symbol = links.source(target)
            self.assertEqual(
                links.follow(range(source, source + 1), [symbol]), range(target, target + 1)
            )
