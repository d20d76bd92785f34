"""The examples in the manual, the README and the package's own documentation."""

import doctest
import re
from pathlib import Path

import pytest

import shapesat

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/pyshacl.md"])
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(sessions, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert failed == 0 and attempted > 0


def test_the_docstring():
    failed, attempted = doctest.testmod(shapesat)
    assert failed == 0 and attempted > 0
