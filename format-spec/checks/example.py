"""The worked example of the specification."""

import re
import subprocess
import sys
import unittest

import reader

from .command import HERE, ambitrie, build
from .writers import container


class Example(unittest.TestCase):
    """One layout's part of example.md, against a real build."""

    layout = "full"

    @classmethod
    def setUpClass(cls):
        page = (HERE / "example.md").read_text(encoding="utf-8")
        text = re.search(r"printf '(.*)' \| ambitrie build", page)[1].replace(r"\n", "\n")
        cls.page = page.split(f"\n## The {cls.layout} layout\n")[1].split("\n## ")[0]
        cls.path = build(cls, text.encode(), "--layout", cls.layout)
        cls.built = cls.path.read_bytes()
        # The page shows a jump table with no buckets.
        sections = reader.read_sections(cls.built) | {"jump.table": bytes(4)}
        cls.file = container([(name, data, 0) for name, data in sections.items()])
        cls.index = reader.Index(cls.file)

    def table(self, heading):
        rows = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", self.page, re.MULTILINE)[1]
        return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows.splitlines()]

    def read(self, *args):
        command = [sys.executable, HERE / "reader.py", *args]
        return subprocess.run(command, capture_output=True, check=False)

    def test_bytes(self):
        built = reader.read_sections(self.built)
        self.assertEqual(container([(name, data, 0) for name, data in built.items()]), self.built)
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

    def test_places(self):
        layout, counts, places = self.index.layout, self.index.key_counts, self.index.empty.span
        rows = self.table("place")
        self.assertEqual([int(row[0]) for row in rows], list(places))
        for v, (_, string, span, trie_node, source, *amounts) in enumerate(rows):
            end = layout.tree.span(v).stop if self.layout == "full" else v + 1
            self.assertEqual(span, f"[{v}, {end})")
            self.assertEqual(trie_node, "".join(map(str, layout.trie_nodes(range(v, v + 1)))))
            has_source = v >= layout.links.first
            self.assertEqual(source, str(layout.links.source(v)[0]) if has_source else "")
            if trie_node:
                upward = layout.trie.spell(int(trie_node))[::-1]
                self.assertEqual(string, "".join("ab"[symbol] for symbol in upward) + "$")
            if source:
                self.assertEqual(string[1:], rows[int(source)][1])
            for amount, sums in zip(amounts, (counts.added, counts.repeated), strict=True):
                self.assertEqual(int(amount or 0), sums[len(rows) - v] - sums[len(rows) - v - 1])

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


class CompactExample(Example):
    layout = "compact"
