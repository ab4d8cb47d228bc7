"""Draws the manual's pictures by running its examples."""

import doctest
import re

import matplotlib.pyplot as plt

from .report import DOCS, save_picture

# An example, and perhaps the picture that follows it.
_EXAMPLE = re.compile(
    r"```pycon\n(.*?)```\n(?:\n!\[[^\]]*\]\((?:docs/|\.\./)?images/([\w-]+)\.png\))?", re.DOTALL
)


def main() -> None:
    for page in [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]:
        examples = _EXAMPLE.findall(page.read_text())
        names: dict[str, object] = {}
        while examples and not examples[-1][1]:
            examples.pop()
        for text, picture in examples:
            for example in doctest.DocTestParser().get_examples(text):
                exec(example.source, names)
            if picture:
                save_picture(picture, plt.gcf())
        plt.close("all")
