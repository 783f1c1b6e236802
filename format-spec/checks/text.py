"""The rules by which text becomes symbols."""

import random
import unittest

import reader

from .command import Refused, ambitrie, build, lines
from .samples import words


class Text(unittest.TestCase):
    """How text becomes symbols, under each rule."""

    def compare(self, parts, *flags):
        rng = random.Random(4)
        texts = [reader.encode("".join(text)) for text in words(rng, parts, 80, 5)]
        path = build(self, lines(texts[:50]), *flags)
        index = reader.Index(path.read_bytes())
        steps = [step for text in texts for step in [b"R:" + text] + [b"L-"] * 8]
        found = list(reader.walk(index, steps, "keys", False))
        expected = ambitrie("walk", path, stdin=lines(steps)).split(b"\n")[:-1]
        for step, *answers in zip(steps, found, expected, strict=True):
            self.assertEqual(*answers, (flags, step))

    def test_text(self):
        # Normalizing makes a space of U+00A8, and `:`, `x` and `X` of their full-width forms.
        parts = "aexX:: \t\x1c\x85\u3000\u0301é\xa8\ufb01\uff1a\uff58\uff38\udcc3\udca9\udcff"
        splits = [(), ("--alphabet", "tokens")]
        splits += [("--delimiter", delimiter) for delimiter in ("::", "X", "e", "\uff1a")]
        for split in splits:
            for form in (), ("--normalize", "nfc"), ("--normalize", "nfkc"):
                self.compare(parts, *split, *form)
                self.compare(parts, *split, *form, "--uppercase")
        self.compare(parts, "--alphabet", "bytes", "--uppercase")

    def test_integers(self):
        flags = ("--alphabet", "ints", "--normalize", "nfkc")
        self.compare(["0 ", "007\u3000", "\uff17 ", f"{2**64 - 1}\t"], *flags)
        path = build(self, b"1, 2\n", *flags, "--delimiter", ",")
        index = reader.Index(path.read_bytes())
        step = "R:,\x8501 ,\uff12,".encode()
        self.assertEqual(list(reader.walk(index, [step], "keys", False)), [b"1\t1,2"])
        self.assertEqual(ambitrie("walk", path, step), b"1\t1,2\n")
        for step in b"R:+1", b"R:1,,2", b"R:1, ", b"R:1_0", b"R:%d" % 2**64:
            self.assertRaises(ValueError, list, reader.walk(index, [step], "keys", False))
            self.assertRaises(Refused, ambitrie, "walk", path, step)
