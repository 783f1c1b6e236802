"""The records whose indexes are checked. Together they reach each case of the specification."""

import unittest

from .sample import Sample


def plain(keys):
    return [(key, 1, None) for key in keys]


def words(rng, letters, count, longest):
    return [rng.choices(letters, k=rng.randint(1, longest)) for _ in range(count)]


class Characters(Sample, unittest.TestCase):
    rules, run_length = b"\0\0\0", 256
    shows = ("codes past the table", "large nodes")

    @staticmethod
    def spell(code):
        return chr(code).encode() if code < 0x110000 else bytes([code - 0x110000])

    @staticmethod
    def records(rng):
        letters = [*map(ord, "aaaabbb é語🌲"), 0x110080, 0x1100FF]
        return plain(words(rng, letters, 600, 10))


class NoKeys(Characters):
    shows = ()

    @staticmethod
    def records(rng):
        return []


class OneSymbol(Characters):
    shows = ("large nodes",)

    @staticmethod
    def records(rng):
        return plain([b"a" * 511])


class DeepBytes(Sample, unittest.TestCase):
    """Long keys that branch, and many rare symbols."""

    flags = ("--alphabet", "bytes")
    rules, run_length = b"\1\0\0", 256
    shows = (
        *("several long paths", "several groups", "sparse ones in micro.lengths"),
        *("large slots", "small slots", "guessed slots"),
    )

    @staticmethod
    def spell(code):
        return bytes([code])

    @staticmethod
    def records(rng):
        keys = [rng.choices(b"\1\2", k=2400)]
        for parent, shared, more in ((0, 700, 1300), (1, 800, 1200), (0, 0, 1100), (0, 1100, 1150)):
            keys.append(keys[parent][:shared] + rng.choices(b"\1\2", k=more))
        for key in rng.choices(keys, k=12):
            keys.append(key[: rng.randrange(len(key))] + rng.choices(b"\1\2", k=100))
        return plain(keys + [[byte] for byte in range(14, 256)])


class WeightedTokens(Sample, unittest.TestCase):
    """A table with huge weights, zero weights, values, empty tokens, and symbols of two bytes."""

    flags = ("--delimiter", "::", "--separator", ",", "--key", "1", "--weight", "2", "--value", "3")
    rules, run_length, separator = b"\2\0\0::", 2048, b"::"
    shows = ("widths 0 and 64 in weights.sums", "small heavy slots")
    spell = bytes

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d,%s" % (cls.text(key), weight, value)

    @staticmethod
    def records(rng):
        tokens = [b"%x" % i for i in range(300)]
        phrase = [b"", b"usr", b"", b"two words", *rng.choices(tokens, k=12)]
        keys = words(rng, tokens + tokens[:3] * 200, 500, 6)
        keys += [[token, *phrase] for token in tokens[:100]] + [phrase, [b"usr", b""]]
        records = [(key, rng.randrange(5), b"v" * rng.randrange(4)) for key in keys]
        return records + [(phrase, 2**57, b"heavy")] + [([b"~", t], 0, b"") for t in tokens]


class HeavyWords(Characters):
    """Occurrences on both sides of what a slot of the jump table holds."""

    flags = ("--separator", ",", "--key", "1", "--weight", "2")
    shows = ("large slots", "large heavy slots", "small slots", "small heavy slots")

    @classmethod
    def line(cls, key, weight, value):
        return b"%s,%d" % (cls.text(key), weight)

    @staticmethod
    def records(rng):
        records = [(key, 2 ** rng.randrange(22), None) for key in words(rng, b"aab", 600, 16)]
        return [*records, (b"a", 2**31, None)]


class SpacedTokens(Sample, unittest.TestCase):
    """Enough symbols for runs to stop growing at 2^16."""

    flags = ("--alphabet", "tokens")
    rules, run_length, separator = b"\2\0\0", 2**16, b" "
    shows = ()
    spell = bytes

    @staticmethod
    def records(rng):
        tokens = [b"w%d" % i for i in range(2**14 + 1)]
        return plain([[token] for token in tokens] + words(rng, tokens[:5], 100, 6))


class Integers(Sample, unittest.TestCase):
    """Enough symbols for lanes of four bytes."""

    flags = ("--alphabet", "ints")
    rules, run_length, separator = b"\3\0\0", 2**17, b" "
    shows = ()

    @staticmethod
    def spell(number):
        return b"%d" % number

    @staticmethod
    def records(rng):
        common = [0, 7, 256, 2**32, 2**64 - 1]
        keys = [range(first, first + 8) for first in range(0, 2**16, 8)]
        return plain(keys + words(rng, common, 400, 6))


class FullByte(Integers):
    """The most symbols that lanes of one byte hold."""

    run_length = 256

    @staticmethod
    def records(rng):
        return plain([range(256), *words(rng, range(256), 100, 8)])
