"""Runs every example in the README, the manual and the docstrings."""

import doctest
import functools
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import breakstat as bs

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NAMES = {"bs": bs, "np": np, "functools": functools}


def examples_in(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    return doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)


def docstrings():
    for package in (bs, bs.simulate, bs.datasets):
        yield from doctest.DocTestFinder().find(package, globs=NAMES)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore:::distributed")
@pytest.mark.parametrize(
    "test",
    [test for test in [*map(examples_in, PAGES), *docstrings()] if test.examples],
    ids=lambda test: test.name,
)
def test_example(test):
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_tables_are_filled(page):
    text = page.read_text()
    assert "-->\n<!-- end" not in text
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub("[,.()]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_reference_lists_every_public_name_and_keyword():
    text = (ROOT / "docs" / "api.md").read_text()
    names = [*bs.__all__, *bs.simulate.__all__, *bs.datasets.__all__]
    for function in filter(inspect.isfunction, vars(bs).values()):
        names += inspect.signature(function).parameters
    assert [name for name in names if name not in text] == []
