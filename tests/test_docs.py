"""Runs every example in the README, the manual and the docstrings."""

import doctest
import functools
import inspect
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import breakstat as bs

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NAMES = {"bs": bs, "np": np, "functools": functools}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples_in(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    return doctest.DocTestParser().get_doctest(text, {}, name_of(page), str(page), 0)


def docstrings():
    for package in (bs, bs.simulate, bs.datasets, bs.metrics):
        yield from doctest.DocTestFinder().find(package, globs=NAMES)


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore:::distributed", "ignore:numpy.ndarray size changed"
)
@pytest.mark.parametrize(
    "test",
    [test for test in [*map(examples_in, PAGES), *docstrings()] if test.examples],
    ids=lambda test: test.name,
)
def test_example(test):
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere_and_tables_are_filled(page):
    text = page.read_text()
    assert "-->\n<!-- end" not in text
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize(
    "script", sorted(ROOT.glob("examples/plot_*.py")), ids=lambda path: path.stem
)
def test_gallery_script_draws_and_reports(script, capsys):
    runpy.run_path(script)
    assert plt.get_fignums()
    assert capsys.readouterr().out


def test_reference_has_every_public_name_and_keyword():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE)
    public = {*bs.__all__, *bs.simulate.__all__, *bs.datasets.__all__, *bs.metrics.__all__}
    assert sorted(listed) == sorted(public - {"__version__", "datasets", "metrics", "simulate"})
    for function in [bs.Monitor, *filter(inspect.isfunction, vars(bs).values())]:
        words = re.findall(r"\w+", function.__doc__)
        assert set(inspect.signature(function).parameters) <= set(words)


def test_citation_has_this_version():
    assert f"\nversion: {bs.__version__}\n" in (ROOT / "CITATION.cff").read_text()
