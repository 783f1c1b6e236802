"""Checks of the encodings that sections are made of."""

import struct
from bisect import bisect_left
from itertools import accumulate, pairwise

import reader
from reader import ceil_div, uint

from .model import width


def rank_bits(length, ones):
    words = [0] * (length // 64 + 1)
    for one in ones:
        words[one // 64] |= 1 << one % 64
    blocks = (struct.pack("<QI", w, bisect_left(ones, 64 * j)) for j, w in enumerate(words))
    return struct.pack("<Q", length) + b"".join(blocks)


def sparse_bits(length, ones):
    words = {}
    for one in ones:
        words[one // 64] = words.get(one // 64, 0) | 1 << one % 64
    stored, data = list(words), b""
    for first in range(0, 64 * (length // 4096 + 2), 64):
        marks = sum(1 << j for j in range(64) if first + j in words)
        data += struct.pack(
            "<QII", marks, bisect_left(stored, first), bisect_left(ones, 64 * first)
        )
    for j, word in [*words.items(), (length, 0)]:
        data += struct.pack("<QH", word, bisect_left(ones, 64 * j) % 2**16)
    return data + bytes(-len(data) % 16)


class Encodings:
    # The cases that a test class is there for.
    shows = ()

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

    def check_rank_bits(self, data, length, ones):
        self.same(data, rank_bits(length, ones))

    def check_select_bits(self, sections, name, length, ones):
        data, size = sections[name], 16 + 8 * (length // 64)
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
        found, some = reader.SelectBits(data), slice(None, None, len(ones) // 200 + 1)
        self.same([found.select(k) for k in range(len(ones))[some]], ones[some])

    def check_sums(self, data, amounts):
        """Returns the widths of the blocks."""
        values = list(accumulate(amounts, initial=0))
        sums = reader.Sums(data)
        self.same([sums[i] for i in range(sums.length)], values)
        widths = [b[1] - a[1] for a, b in pairwise(sums.blocks)]
        blocks = (values[i : i + 64] for i in range(0, len(values), 64))
        least = (width(block[-1] - block[0]) for block in blocks)
        self.same(widths, [w if w <= 56 else 64 for w in least])
        self.same([first for first, _ in sums.blocks], values[::64] + values[-1:])
        self.assertEqual(sums.blocks[-1][1], uint(data, 8, 8) - 1)
        self.assertEqual(sums.distances[-8:], bytes(8))
        self.assertEqual(len(data), 36 + 12 * ceil_div(len(values), 64) + 8 * sum(widths))
        return set(widths)

    def check_small_sums(self, data, amounts):
        blocks, before, large = bytearray(), 0, 0
        for first in range(0, len(amounts) + 1, 64):
            capped = [min(amount, 7) for amount in amounts[first : first + 64]]
            words = (sum((c >> p & 1) << i for i, c in enumerate(capped)) for p in range(3))
            blocks += struct.pack("<IIQQQ", before % 2**32, large, *words)
            before, large = before + sum(capped), large + capped.count(7)
        self.same(data[: len(blocks)], blocks)
        widths = self.check_sums(data[len(blocks) :], [a - 7 for a in amounts if a >= 7])
        self.note("several blocks of large amounts", large > 64)
        return widths

    def check_sparse_sums(self, data, amounts):
        marks = rank_bits(len(amounts), [i for i, amount in enumerate(amounts) if amount])
        self.same(data[: len(marks)], marks)
        return self.check_sums(data[len(marks) :], filter(None, amounts))
