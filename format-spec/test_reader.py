"""Holds the specification, the readers and the command to one another.

AMBITRIE=target/debug/ambitrie python3 format-spec/test_reader.py [checks.samples.HeavyWords ...]
"""

import sys
import unittest

NAMES = ("samples", "long", "text", "writers", "example", "frozen", "catalog")
MODULES = [f"checks.{name}" for name in NAMES]

if __name__ == "__main__":
    unittest.main(module=None, argv=sys.argv if sys.argv[1:] else [*sys.argv, *MODULES])
