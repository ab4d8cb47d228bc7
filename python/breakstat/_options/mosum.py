"""Options of the moving-sum procedures."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored

WINDOWS = {"bartlett": core.LagWindow.BARTLETT, "flat-top": core.LagWindow.FLAT_TOP}
SIDES = {
    "both": core.Side.BOTH,
    "left": core.Side.LEFT,
    "right": core.Side.RIGHT,
    "min": core.Side.MIN,
    "max": core.Side.MAX,
}


@dataclass(frozen=True)
class LocalLongRunVariance(Stored):
    """The long-run variance within the windows around each location: Muhsal (2013), (5.12).

    `window` weights the lags and `lags` is its width: the cube root of the bandwidth if None, and
    twice that for "flat-top". `side` averages "both" windows, takes the "left" or the "right" one,
    or takes the "min" or the "max" of the two.
    """

    window: Literal["bartlett", "flat-top"] = "bartlett"
    lags: int | None = None
    side: Literal["both", "left", "right", "min", "max"] = "both"

    def __post_init__(self) -> None:
        _checks.one_of("window", self.window, WINDOWS)
        _checks.one_of("side", self.side, SIDES)
        if self.lags is not None:
            _checks.integer("lags", self.lags, 1, _checks.MAX_ORDER)


LocalWindows: TypeAlias = tuple[LocalLongRunVariance, int]
"""An estimator with its bandwidth."""


def local_for_core(estimator: LocalLongRunVariance, bandwidth: int) -> core.MosumVariance:
    usual = math.ceil(bandwidth ** (1 / 3)) * (2 if estimator.window == "flat-top" else 1)
    return core.MosumVariance(
        kind=core.VarianceKind.LOCAL,
        side=SIDES[estimator.side],
        window=WINDOWS[estimator.window],
        lags=estimator.lags or min(usual, bandwidth),
    )


def local_windows(variance: core.MosumVariance, bandwidth: int) -> LocalWindows | None:
    """The other way, for a result to keep. None if the variance is not local."""
    if variance.kind != core.VarianceKind.LOCAL:
        return None
    window: Any = "flat-top" if variance.window == core.LagWindow.FLAT_TOP else "bartlett"
    side: Any = variance.side.name.lower()
    return LocalLongRunVariance(window, max(variance.lags, 1), side), bandwidth


@dataclass(frozen=True)
class EpsilonRule(Stored):
    """A change at the peak of each stretch above the threshold that spans `epsilon` bandwidths.

    This is Muhsal (2013), (5.5) to (5.9).
    """

    epsilon: float = 0.15

    def __post_init__(self) -> None:
        _checks.number("epsilon", self.epsilon, 0, 1, "(]")


@dataclass(frozen=True)
class EtaRule(Stored):
    """A change at each location above the threshold that is highest within `eta` bandwidths."""

    eta: float = 0.4

    def __post_init__(self) -> None:
        _checks.number("eta", self.eta, 0, 2, "(]")


def check_bandwidth(bandwidth: object, n: int, least: int = 2) -> int:
    """A count of observations, or a fraction of n."""
    if isinstance(bandwidth, np.ndarray):
        bandwidth = bandwidth[()]
    if isinstance(bandwidth, float | np.floating) and bandwidth >= 1 and bandwidth.is_integer():
        bandwidth = int(bandwidth)
    if _checks.is_integer(bandwidth):
        count = _checks.integer("bandwidth", bandwidth, least)
    elif _checks.is_number(bandwidth) and 0 < bandwidth < 0.5:  # type: ignore[operator]
        count = math.floor(_checks.positive("bandwidth", bandwidth) * n + 1e-9)
        if count < least:
            raise ValueError(
                f"bandwidth={bandwidth} does not fit a series of {n} values: it leaves {count} in "
                f"a window; use at least {least} values."
            )
    else:
        raise ValueError(
            f"bandwidth={bandwidth!r} must be a whole number of observations, or a fraction of the "
            "series in (0, 0.5)."
        )
    _checks.fits("bandwidth", count, (n - 1) // 2, n)
    return count
