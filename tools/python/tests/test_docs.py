"""The examples in the manual run, and every public name has a docstring."""

import doctest
import re
from pathlib import Path

import pytest

import ambitrie
import ambitrie.dask

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    "page", ["docs/python.md", "docs/catalogs.md", "docs/nearest.md", "tools/python/README.md"]
)
def test_the_examples(page):
    # Blanking the fences ends each example's output, and keeps the line numbers.
    text = re.sub(r"(?m)^```.*$", "", (ROOT / page).read_text())
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted
    assert not outcome.failed


def test_docstrings():
    public = [
        getattr(module, name) for module in (ambitrie, ambitrie.dask) for name in module.__all__
    ]
    for kind in (ambitrie.Index, ambitrie.Catalog, ambitrie.Cursor, ambitrie.dask.ClusterIndex):
        public += [member for name, member in vars(kind).items() if not name.startswith("_")]
    assert [item for item in public if not item.__doc__] == []
