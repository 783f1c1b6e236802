"""Holds the specification, the reader and the command to one another.

AMBITRIE=target/debug/ambitrie python3 format-spec/test_reader.py [checks.samples.HeavyWords ...]
"""

import sys
import unittest

MODULES = ["checks.samples", "checks.text", "checks.writers", "checks.example"]

if __name__ == "__main__":
    unittest.main(module=None, argv=sys.argv if sys.argv[1:] else [*sys.argv, *MODULES])
