"""Options of the moving-sum procedures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored
from .._types import Curve, FloatArray
from .curves import evaluate

_WINDOWS: dict[str, Curve] = {
    "bartlett": lambda t: 1 - t,
    "flat-top": lambda t: np.minimum(2 * (1 - t), 1),
}
_ROUNDING = 1e-12
SIDES = {side.name.lower(): side for side in core.Side}


@dataclass(frozen=True)
class LocalLongRunVariance(Stored):
    """Estimate the long-run variance within the two windows around each location.

    Pass it as `variance` to `mosum_test`, or to `segment` with a single bandwidth.

    Parameters
    ----------
    window
        The weights of the autocovariances, which must lie in [0, 1]. Give "bartlett", "flat-top",
        the weights of the lags 1, 2, ..., or a function on (0, 1]. A function gives lag h the
        weight `window(h / lags)`, and is stored as those weights.
    lags
        The number of lags that `window` spans. It is required with a function. None is the cube
        root of the bandwidth for "bartlett", and twice that for "flat-top".
    side
        Average the estimates of "both" windows, take the "left" or the "right" one, or take their
        "min" or "max".

    References
    ----------
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean. Equation (5.12) and Remark 6.19.

    Examples
    --------
    >>> bs.LocalLongRunVariance(lambda t: (1 - t) ** 2, lags=4).window
    (0.5625, 0.25, 0.0625, 0.0)
    """

    window: Literal["bartlett", "flat-top"] | Curve | Sequence[float] = "bartlett"
    lags: int | None = None
    side: Literal["both", "left", "right", "min", "max"] = "both"

    def __post_init__(self) -> None:
        _checks.one_of("side", self.side, SIDES)
        if self.lags is not None:
            _checks.integer("lags", self.lags, 1, _checks.MAX_ORDER)
        if (weights := _check_window(self.window, self.lags)) is not None:
            vars(self).update(window=weights, lags=len(weights))


def _lag_grid(lags: int) -> FloatArray:
    return np.arange(1, lags + 1) / lags


def _check_window(window: object, lags: int | None) -> tuple[float, ...] | None:
    """Its weights, unless it has a name."""
    if callable(window):
        if lags is None:
            raise ValueError("window is a function, so lags must say how many lags it spans.")
        window = evaluate("window", window, _lag_grid(lags), signed=True).tolist()
    if isinstance(window, str) or not isinstance(window, Iterable):
        _checks.one_of("window", window, _WINDOWS, "a function, or weights")
        return None
    weights = list(islice(window, _checks.MAX_ORDER + 1))
    if not 1 <= len(weights) <= _checks.MAX_ORDER:
        raise ValueError(f"window must have from 1 to {_checks.MAX_ORDER} weights.")
    if lags not in (None, len(weights)):
        raise ValueError(f"window has {len(weights)} weights, but lags={lags}; leave lags out.")
    for lag, weight in enumerate(weights, 1):
        if not (_checks.is_number(weight) and -_ROUNDING <= weight <= 1 + _ROUNDING):
            raise ValueError(
                f"window gives lag {lag} the weight {weight!r}; it must be a number from 0 to 1."
            )
    return tuple(np.clip(np.array(weights, float), 0, 1).tolist())


LocalWindows: TypeAlias = tuple[LocalLongRunVariance, int]
"""An estimator with its bandwidth."""


def local_for_core(estimator: LocalLongRunVariance, bandwidth: int) -> core.MosumVariance:
    window: Any = estimator.window
    if isinstance(window, str):
        usual = math.ceil(bandwidth ** (1 / 3)) * (2 if window == "flat-top" else 1)
        window = _WINDOWS[window](_lag_grid(estimator.lags or min(usual, bandwidth)))
    # No two values of a window lie as far apart as the bandwidth.
    weights = np.trim_zeros(np.array(window[: bandwidth - 1]), "b")
    return core.MosumVariance(
        kind=core.VarianceKind.LOCAL,
        side=SIDES[estimator.side],
        lag_weights=weights,
        may_be_negative=core.may_be_negative(weights),
    )


def local_windows(variance: core.MosumVariance, bandwidth: int) -> LocalWindows | None:
    """The other way, for a result to keep. None if the variance is not local."""
    if variance.kind != core.VarianceKind.LOCAL:
        return None
    side: Any = variance.side.name.lower()
    # With the closing zero, only the plain variance has `lags=1`.
    weights = [*variance.lag_weights, 0][: _checks.MAX_ORDER]
    return LocalLongRunVariance(weights, side=side), bandwidth


@dataclass(frozen=True)
class EpsilonRule(Stored):
    """Report a change at the peak of each long stretch of moving sums above the threshold.

    Parameters
    ----------
    epsilon
        The least length of such a stretch, as a fraction of the bandwidth in (0, 1].

    References
    ----------
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean. Equations (5.5) to (5.9).

    Examples
    --------
    >>> result = bs.segment(bs.datasets.nile(), bandwidth=20, rule=bs.EpsilonRule(0.2), rng=1)
    """

    epsilon: float = 0.15

    def __post_init__(self) -> None:
        _checks.number("epsilon", self.epsilon, 0, 1, "(]")


@dataclass(frozen=True)
class EtaRule(Stored):
    """Report a change at each local peak of the moving sums above the threshold.

    Parameters
    ----------
    eta
        A peak must be the highest value within this many bandwidths on both sides. It lies in (0,
        2].

    Examples
    --------
    >>> result = bs.segment(bs.datasets.nile(), bandwidth=20, rule=bs.EtaRule(0.5), rng=1)
    """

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
