"""Users' names as they are written, although matplotlib gives `$` and `_` a meaning."""

from typing import Any

from .._runtime.extras import import_extra
from .._types import Axes


def literal(name: object) -> str:
    """Text between two dollar signs would be read as a formula."""
    settings = import_extra("matplotlib", "plot").rcParams
    has_formulas = settings["text.parse_math"] or settings["text.usetex"]
    return str(name).replace("$", r"\$") if has_formulas else str(name)


def legend_entry(name: str) -> str:
    """A legend leaves out a label that starts with an underscore, so that gets a space first."""
    return " " * name.startswith("_") + literal(name)


def add_legend(ax: Axes, **style: Any) -> Any:
    """It shows the entries without that space."""
    legend = ax.legend(fontsize="small", frameon=False, **style)
    for text in legend.get_texts():
        if text.get_text().startswith(" _"):
            text.set_text(text.get_text()[1:])
    return legend
