"""The worked example of the specification."""

import re
import subprocess
import sys
import unittest

import reader

from .command import HERE, ambitrie, build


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
