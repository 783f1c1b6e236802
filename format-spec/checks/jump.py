"""The jump table, whose grams are the writer's choice."""

import struct

from .encodings import rank_bits
from .model import width


def longest_gram(sigma, buckets):
    return (30 + max(1, width(buckets))) // max(1, width(sigma - 1))


def bucket_and_check(gram, sigma, buckets):
    key, size = 1, 31 + max(1, width(buckets))
    for symbol in gram:
        key = key << max(1, width(sigma - 1)) | symbol
    hashed = key * (0x9E3779B97F4A7C15 >> 64 - size | 1) % 2**size
    return hashed * buckets >> size, hashed % 2**32


def slot(index, match):
    keys, occurrences = (index.count(match, by) for by in ("keys", "occurrences"))
    return match.span.start, match.span.stop, keys, occurrences if occurrences < 2**32 else 0


def table(slots, sigma, buckets):
    """A table of some grams' slots. A full bucket takes no more."""
    chosen = [{} for _ in range(buckets)]
    for gram, fields in slots.items():
        bucket, check = bucket_and_check(gram, sigma, buckets)
        if len(chosen[bucket]) < 3:
            chosen[bucket][check] = fields
    data = b""
    for bucket in chosen:
        data += b"".join(struct.pack("<I", check) for check in bucket).ljust(16, b"\0")
        data += b"".join(struct.pack("<4I", *fields) for fields in bucket.values()).ljust(48, b"\0")
    return data + struct.pack("<I", max(map(len, slots), default=0))


class JumpSection:
    """A part of `Sample`."""

    def test_short_patterns(self):
        for index, places in self.layouts:
            data = index.sections["jump.short"]
            self.note("short patterns", data or index is not self.full)
            if not data:
                continue
            longest = int.from_bytes(data[:4], "little")
            numbers = sum(self.sigma**length for length in range(longest + 1))
            self.assertTrue(0 < longest <= 32 and numbers <= len(places))
            # A pattern, reversed, starts the string of some place.
            upward = {self.model.strings[v][:n] for v in places for n in range(1, longest + 1)}
            counts = {}
            for string in upward - {""}:
                number = sum((ord(symbol) + 1) * self.sigma**i for i, symbol in enumerate(string))
                pieces = [index.alphabet.pieces[ord(symbol)] for symbol in reversed(string)]
                match = index.extend(index.empty, pieces, left=False)
                counts[number] = [index.count(match, by) for by in ("keys", "occurrences")]
            expected = struct.pack("<II", longest, len(counts))
            for number in sorted(counts):
                expected += struct.pack("<II", *(min(it, 2**32 - 1) for it in counts[number]))
            self.same(data, expected + rank_bits(numbers, sorted(counts)))

    def test_jump_table(self):
        for index, places in self.layouts:
            data = index.sections["jump.table"]
            buckets, longest = len(data) // 64, int.from_bytes(data[-4:], "little")
            self.assertEqual(len(data) % 64, 4)
            self.assertLessEqual(longest, longest_gram(self.sigma, buckets))
            for bucket, (*checks, zero, rest) in enumerate(struct.iter_unpack("<4I48s", data[:-4])):
                three = list(zip(checks, struct.iter_unpack("<4I", rest), strict=True))
                used = [(check, fields) for check, fields in three if fields[1]]
                self.assertEqual((zero, three), (0, used + [(0, (0, 0, 0, 0))] * (3 - len(used))))
                for check, fields in used:
                    # The gram, reversed, starts the string of each place in its span.
                    upward = [*map(ord, self.model.strings[places[fields[0]]][:longest])]
                    grams = (upward[:length][::-1] for length in range(1, len(upward) + 1))
                    place = (bucket, check)
                    [gram] = (g for g in grams if bucket_and_check(g, self.sigma, buckets) == place)
                    pieces = [index.alphabet.pieces[symbol] for symbol in gram]
                    self.assertEqual(
                        fields, slot(index, index.extend(index.empty, pieces, left=False))
                    )
