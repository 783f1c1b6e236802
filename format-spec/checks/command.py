"""Runs the command under test."""

import os
import subprocess
import tempfile
from pathlib import Path

import reader

HERE = Path(__file__).resolve().parents[1]
AMBITRIE = os.environ.get("AMBITRIE", HERE.parent / "target/debug/ambitrie")
LAYOUTS = ("full", "compact")


class Refused(Exception):
    """The command ended with an error."""


def ambitrie(*args, stdin=b""):
    done = subprocess.run([AMBITRIE, *args], input=stdin, capture_output=True, check=False)
    if done.returncode not in (0, 1):
        error = Refused if done.returncode == 2 else AssertionError
        raise error(f"ambitrie {args[0]}: {reader.decode(done.stderr)}")
    return done.stdout


def status(*args):
    return subprocess.run([AMBITRIE, *args], capture_output=True, check=False).returncode


def build(case, text, *flags, command="build"):
    """The path of a new index or catalog, which lasts as long as the class `case` runs."""
    directory = tempfile.TemporaryDirectory()
    case.addClassCleanup(directory.cleanup)
    path = Path(directory.name, "test.ambi")
    ambitrie(command, "-o", path, *flags, stdin=text)
    return path


def lines(rows):
    return b"".join(row + b"\n" for row in rows)
