"""Files that another writer might make, and files that every reader must refuse."""

import random
import struct
import unittest
import zlib
from itertools import product

import reader
from reader import ceil_div

from . import jump
from .command import Refused, ambitrie, build, lines, status
from .samples import words


def container(sections, version=2, reserved=0):
    """A file of (name, bytes, flags)."""
    table, body, start = b"", b"", 32 + 48 * len(sections)
    for name, data, flags in sections:
        body += bytes(-(start + len(body)) % 64)
        entry = name.encode(), start + len(body), len(data), zlib.crc32(data), flags
        table += struct.pack("<24sQQII", *entry)
        body += data
    header = reader.MAGIC + struct.pack(
        "<IIQI", version, len(sections), start + len(body), reserved
    )
    return header + struct.pack("<I", zlib.crc32(header + table)) + table + body


def widen(data, field_width):
    """The same Packed tables, with every field of the given width."""
    if not data:
        return b""
    table = reader.Packed(data)
    fields = [field for i in range(len(table)) for field in table.row(i)]
    number = sum(field << i * field_width for i, field in enumerate(fields))
    header = struct.pack("<Q8s", len(table), bytes([field_width] * len(table.widths)))
    size = 8 * ceil_div(len(fields) * field_width, 64) + 8
    return header + number.to_bytes(size, "little") + widen(table.rest, field_width)


class OtherWriters(unittest.TestCase):
    """Files that the command would not write: both readers take or refuse them alike."""

    layout = "full"
    packed = (
        *("trie.segments", "trie.ends", "stree.nodes", "la.nodes", "la.ladders", "la.jumps"),
        *("lca.blocks", "lca.resumed", "lca.sparse"),
    )
    # A section of the other layout.
    foreign = "samples.marks"

    @classmethod
    def setUpClass(cls):
        keys = [bytes(key) for key in words(random.Random(5), b"abc", 100, 12)] + [b"ab" * 90]
        # One key is so heavy that the occurrences of its grams do not fit a slot.
        text = lines(b"%s,%d" % (key, 2**32 if key == b"c" else 1) for key in {*keys, b"c"})
        flags = ("--separator", ",", "--key", "1", "--weight", "2", "--layout", cls.layout)
        cls.path = build(cls, text, *flags)
        cls.steps = [b"R:a", b"L:cb", b"R:c", b"R-", b"L-", b"L-", b"L:" + b"ab" * 80, b"R:b"]
        cls.expected = ambitrie("walk", cls.path, *cls.steps)
        cls.index = reader.Index(cls.path.read_bytes())
        sections = cls.index.sections
        cls.sections = [(name, data, 0) for name, data in sections.items()]

    def check_taken(self, file):
        self.path.write_bytes(file)
        found = lines(reader.walk(reader.Index(file), self.steps, "keys", False))
        self.assertEqual(found, self.expected)
        self.assertEqual(ambitrie("walk", self.path, *self.steps), self.expected)
        self.assertEqual(status("verify", "--deep", self.path), 0)

    def check_refused(self, file, cause):
        self.path.write_bytes(file)
        self.assertRaisesRegex(reader.FormatError, cause, reader.Index, file)
        self.assertRaises(Refused, ambitrie, "walk", self.path, *self.steps)

    def changed(self, names, change):
        return container([(n, change(d) if n in names else d, f) for n, d, f in self.sections])

    def test_order_and_extra_sections(self):
        self.check_taken(container(self.sections[::-1]))
        self.check_taken(container([("x" * 24, b"new", 1), *self.sections]))
        self.check_taken(container([*self.sections, ("trie.heads", b"second", 0)]))

    def test_wider_fields(self):
        names = ("alphabet.symbols", "macro.table", "macro.columns", *self.packed)
        for field_width in 23, 33, 56:
            self.check_taken(self.changed(names, lambda data, w=field_width: widen(data, w)))

    def test_empty_jump_table(self):
        self.check_taken(self.changed(["jump.table"], lambda _: bytes(4)))

    def test_jump_tables_of_any_grams_and_size(self):
        slots = {}
        for gram in (g for length in (4, 1, 2) for g in product(range(3), repeat=length)):
            pieces = [self.index.alphabet.pieces[symbol] for symbol in gram]
            if match := self.index.extend(self.index.empty, pieces, left=False):
                slots[gram] = jump.slot(self.index, match)
        self.assertEqual(slots[(2,)][3], 0)
        for buckets in 1, 7, 64, 1000:
            table = jump.table(slots, 3, buckets)
            self.check_taken(self.changed(["jump.table"], lambda _, table=table: table))
        occurrences = self.index.count(
            self.index.extend(self.index.empty, [b"c"], left=False), "occurrences"
        )
        self.assertEqual(
            ambitrie("count", self.path, "c", "--by", "occurrences").split()[0], b"%d" % occurrences
        )

    def test_refusals(self):
        sections = self.sections
        self.check_refused(b"ab\nbab\n", "not an ambitrie index")
        self.check_refused(container(sections)[:20], "cut short")
        self.check_refused(container(sections)[:-1], "its header says")
        self.check_refused(container(sections) + b"\0", "its header says")
        self.check_refused(container(sections, version=3), "version 3")
        self.check_refused(container(sections, version=0), "version 0")
        self.check_refused(container(sections, version=1), "macro.columns.* is unknown")
        self.check_refused(container([*sections, (self.foreign, b"", 0)]), "is unknown")
        self.check_refused(container(sections, reserved=1), "reserved")
        self.check_refused(container([*sections, ("new", b"", 0)]), "new is unknown")
        self.check_refused(container([*sections, ("new", b"", 3)]), "unknown flags")
        self.check_refused(container([*sections, ("a b", b"", 1)]), "no section name")
        self.check_refused(container([*sections, ("values.text", b"", 0)]), "lacks values.lists")
        for rules in b"\4\0\0", b"\0\2\0", b"\0\0\3":
            self.check_refused(
                self.changed(["alphabet.rules"], lambda _, r=rules: r), "unknown rule"
            )
        for i, (name, _, _) in enumerate(sections):
            self.check_refused(container(sections[:i] + sections[i + 1 :]), f"lacks {name}")


class OtherCompactWriters(OtherWriters):
    layout = "compact"
    packed = ("trie.labels", "samples.nodes")
    foreign = "stree.nodes"
