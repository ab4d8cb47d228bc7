"""Curves for the cases of a simulation study."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._types import Axes
from . import canvas
from .text import add_legend, legend_entry

Line: TypeAlias = tuple[ArrayLike, ArrayLike]
"""The heights may have further rows, which are drawn thin."""
_STYLES = ("-", "--", "-.", ":")


def plot_curves(
    ax: Axes | None,
    lines: Mapping[tuple[str, str, int], Line],
    labels: tuple[str, str],
    diagonal: bool,
) -> Axes:
    """A key is a model, a procedure and a length. A procedure has a style, the rest a colour."""
    ax = canvas.get_axes(ax)
    varying = [i for i in range(3) if len({case[i] for case in lines}) > 1] or [0]
    colours = list(dict.fromkeys((model, n) for model, _, n in lines))
    styles = list(dict.fromkeys(procedure for _, procedure, _ in lines))
    for (model, procedure, n), (across, heights) in lines.items():
        name = ", ".join((model, procedure, f"n = {n}")[i] for i in varying)
        style = styles.index(procedure)
        colour = colours.index((model, n)) if len(colours) > 1 else style
        look: dict[str, Any] = {"color": f"C{colour % 10}", "linestyle": _STYLES[style % 4]}
        main, *others = np.atleast_2d(heights)
        ax.plot(across, main, label=legend_entry(name), **look)
        for other in others:
            ax.plot(across, other, linewidth=0.6, **look)
    if diagonal:
        start = float(np.min(next(iter(lines.values()))[0]))
        ax.axline((start, start), slope=1, color=canvas.DATA, linewidth=0.8, zorder=0)
    ax.set(xlabel=labels[0], ylabel=labels[1])
    add_legend(ax)
    return ax
