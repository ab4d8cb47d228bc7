"""Scores that stand in for the values: Hušková and Slabý (2001), Remark 2.2."""

from dataclasses import InitVar, dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored
from .._types import Curve, FloatArray
from .curves import evaluate

_NAMED = {name: core.Scores[name.upper()] for name in ("rank", "normal", "sign", "huber")}
_TABLE_STEPS = 2**14


def _tabulate(name: str, function: Curve, points: FloatArray) -> FloatArray:
    table = evaluate(name, function, points, signed=True)
    if table.min() == table.max():
        raise ValueError(f"{name} is {table[0]:g} everywhere, which hides any change.")
    return table


@dataclass(frozen=True, eq=False)
class MScores(Stored):
    """Replace each value by a function of its standardised distance from the median.

    Parameters
    ----------
    psi
        A function of z, the signed distance from the median in robust standard deviations.
        `np.tanh` gives a smooth relative of the scores "huber".

    Notes
    -----
    `psi` is stored as a table, which is linear between its points and ends at z = ±8,191. The
    object can therefore be pickled, whatever the function.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), scores=bs.MScores(np.tanh), rng=1)
    """

    psi: InitVar[Curve]
    _table: FloatArray = field(init=False, repr=False)

    def __post_init__(self, psi: Curve) -> None:
        squeezed = np.linspace(-1, 1, _TABLE_STEPS + 1)[1:-1]
        table = _tabulate("psi", psi, squeezed / (1 - np.abs(squeezed)))
        object.__setattr__(self, "_table", np.pad(table, 1, mode="edge"))


Scores: TypeAlias = Literal["rank", "normal", "sign", "huber"] | Curve | MScores


def check_scores(scores: object, n: int, known_variance: bool = False) -> core.ScoreFunction:
    if scores is None:
        return core.ScoreFunction()
    if isinstance(scores, MScores):
        function = core.ScoreFunction(kind=core.Scores.OF_RESIDUALS, table=scores._table)
    elif callable(scores) and scores is not MScores:
        table = _tabulate("scores", scores, np.arange(1, n + 1) / (n + 1))
        function = core.ScoreFunction(kind=core.Scores.OF_RANKS, table=table)
    else:
        others = "a function of rank / (n + 1), or MScores(psi)"
        function = core.ScoreFunction(kind=_checks.choice("scores", scores, _NAMED, others))
    if known_variance:
        raise ValueError(
            f"scores={scores!r} have their own variance, so a known one does not apply; "
            "leave it out, or name an estimator."
        )
    return function
