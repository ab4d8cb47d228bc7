"""Stationary processes, alone or one after another."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal, TypedDict, get_args

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._runtime.backend import core
from ._layout import Layout
from ._model import Model, check_places, locate_places

_MOST_BURN_IN = 10_000_000
_Name = Literal["normal", "laplace", "t", "cauchy", "uniform", "exponential"]
_INNOVATIONS = {name: core.Innovations[name.upper()] for name in get_args(_Name)}


class _Dynamics(TypedDict, total=False):
    """The fields of the core's `Regime` that set one kind of process apart."""

    ar: ArrayLike
    ar_above: ArrayLike
    threshold: float
    ma: ArrayLike
    d: float
    omega: float
    alpha: float
    beta: float


def _burn_in(name: str, value: object, decay: float) -> int:
    """The steps after which the start, which fades by `decay` a step, is down to 1e-9."""
    steps = math.log(1e-9) / math.log(max(decay, 1e-9)) if decay < 1 else math.inf
    if steps > _MOST_BURN_IN:
        raise ValueError(
            f"{name}={value!r} is not stationary, or too nearly so; for a random walk, sum the "
            "values of a stationary model."
        )
    return math.ceil(steps) if decay else 0


@dataclass(frozen=True, kw_only=True)
class Process(Model):
    mean: float = 0.0
    scale: float = 1.0
    innovations: _Name | Callable[[int, np.random.Generator], ArrayLike] = "normal"
    df: float | None = None
    _burn_in: int = field(default=0, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _checks.number("mean", self.mean, -math.inf, math.inf, "()")
        _checks.number("scale", self.scale, 0, math.inf, "[)")
        if not callable(self.innovations) and not hasattr(self.innovations, "rvs"):
            also = "a function (size, rng), or a distribution of SciPy"
            _checks.one_of("innovations", self.innovations, _INNOVATIONS, also)
        if callable(self.innovations) and getattr(self.innovations, "numargs", None):
            raise ValueError("innovations needs its parameters, as in scipy.stats.t(5).")
        if (self.df is None) == (self.innovations == "t"):
            raise ValueError(
                f"df={self.df!r} does not go with innovations={self.innovations!r}; "
                "give df for 't', and only then."
            )
        if self.df is not None:
            _checks.positive("df", self.df)
        object.__setattr__(self, "_burn_in", self._settle())

    def _settle(self) -> int:
        """Check the process's own parameters, and return its burn-in."""
        raise NotImplementedError

    def _coefficients(self, name: str) -> tuple[float, ...]:
        given = np.ravel(getattr(self, name)).tolist()
        values = tuple(_checks.number(name, value, -1e6, 1e6) for value in given)
        object.__setattr__(self, name, values)
        return values

    def _autoregression(self, name: str) -> int:
        values = self._coefficients(name)
        _checks.integer(f"the length of {name}", len(values), 0, _checks.MAX_ORDER)
        roots = np.roots([1.0, *(-value for value in values)])
        return len(values) + _burn_in(name, values, float(np.abs(roots).max(initial=0)))

    def _dynamics(self) -> _Dynamics:
        raise NotImplementedError

    @property
    def _source(self) -> Any:
        """The name of the innovations, or what supplies them."""
        return self.innovations

    def _law(self) -> tuple[Any, ...]:
        """What is equal for two spellings of one process, such as `ARMA()` and `ARMA(ar=0)`."""
        dynamics: dict[str, Any] = {"omega": 1, **self._dynamics()}
        terms = [[name, *np.ravel(value).tolist()] for name, value in dynamics.items()]
        for term in terms:
            while term[-1] == 0:
                term.pop()
        source = self._source if isinstance(self._source, str) else id(self._source)
        return self.mean, source, self.df, self.scale, *(tuple(t) for t in terms if t[1:])

    def _variance_of_innovations(self) -> float:
        if isinstance(self.innovations, str):
            return math.inf if self.innovations == "cauchy" or (self.df or 3) <= 2 else 1.0
        if (variance := getattr(self.innovations, "var", None)) is None:
            raise ValueError(
                "The variance of a function's innovations is not known; multiply it by the "
                "long-run variance of the same model with normal ones."
            )
        return float(variance())

    def _for_core(self, source: int, law: int) -> core.Regime:
        name = self._source if isinstance(self._source, str) else ""
        return core.Regime(
            source=source,
            law=law,
            innovations=_INNOVATIONS.get(name, core.Innovations.SUPPLIED),
            df=self.df or 0,
            mean=self.mean,
            scale=self.scale,
            burn_in=self._burn_in,
            **self._dynamics(),
        )

    def _layout(self, n: int) -> Layout:
        return Layout(n, (self,))

    def with_change(self, at: int | float, **parameters: Any) -> "Piecewise":
        """Add one lasting change to this process.

        Parameters
        ----------
        at
            The location of the change, or its fraction of n.
        **parameters
            The parameters that differ after the change, such as `mean=1.0`.

        Returns
        -------
        Piecewise
            The model with the change.
        """
        return Piecewise([self, replace(self, **parameters)], [at])

    def with_epidemic(self, start: int | float, end: int | float, **parameters: Any) -> "Piecewise":
        """Add a change that is later undone.

        Parameters
        ----------
        start, end
            Where the change begins and ends, as locations or as fractions of n.
        **parameters
            The parameters that differ in between, such as `mean=1.0`.

        Returns
        -------
        Piecewise
            The model with both changes.
        """
        return Piecewise([self, replace(self, **parameters), self], [start, end])


@dataclass(frozen=True)
class ARMA(Process):
    r"""An autoregressive moving-average process.

    Parameters
    ----------
    ar, ma
        The coefficients a and b below, from lag 1 on. With `ma` alone this is any finite linear
        process, and with neither it is independent noise.
    mean, scale
        The series is `mean + scale * y`.
    innovations
        The distribution of e: "normal", "laplace", "t", "cauchy", "uniform" or "exponential". These
        have mean 0 and variance 1 wherever those exist. A function `(size, rng)` or a frozen
        distribution of SciPy supplies your own innovations, which are used as they are.
    df
        The degrees of freedom, for "t" only.

    Notes
    -----
    With the innovations :math:`e_t`, the process is

    .. math:: y_t = \sum_j a_j y_{t-j} + e_t + \sum_j b_j e_{t-j}.

    Examples
    --------
    >>> x = bs.simulate.ARMA(ar=0.5, innovations="t", df=5)(200, rng=1)
    """

    ar: float | Sequence[float] = ()
    ma: float | Sequence[float] = ()

    def _settle(self) -> int:
        return self._autoregression("ar") + len(self._coefficients("ma"))

    def _dynamics(self) -> _Dynamics:
        return {"ar": self.ar, "ar_above": self.ar, "ma": self.ma}

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        inside = self._variance_of_innovations() * (1 + np.sum(self.ma)) ** 2 + common_inside
        return float(self.scale**2 * (inside / (1 - np.sum(self.ar)) ** 2 + common_after))


@dataclass(frozen=True)
class ARFIMA(Process):
    r"""A fractionally integrated ARMA process, whose memory is long.

    Parameters
    ----------
    d
        The order of the integration, between -0.5 and 0.5. The autocorrelation at lag h fades as
        :math:`h^{2d - 1}`.
    ar, ma, mean, scale, innovations, df
        As in `ARMA`. The innovations must be given by name.

    Notes
    -----
    The ARMA recursion is driven by the fractional noise :math:`(1 - B)^{-d} e_t`, where :math:`B`
    shifts time back by one step. That noise has its exact autocovariances. A series has at most
    1,000,000 values, with the burn-in of its ARMA part.

    References
    ----------
    - Hosking (1981), for the process.
    - Davies and Harte (1987), for its simulation.

    Examples
    --------
    >>> x = bs.simulate.ARFIMA(0.3, ar=0.2)(200, rng=1)
    """

    d: float
    ar: float | Sequence[float] = ()
    ma: float | Sequence[float] = ()

    def _settle(self) -> int:
        _checks.number("d", self.d, -0.5, 0.5, "()")
        if callable(self.innovations):
            raise TypeError("ARFIMA takes its innovations by name; for your own, use Noise.")
        return self._autoregression("ar") + len(self._coefficients("ma"))

    def _dynamics(self) -> _Dynamics:
        return {"ar": self.ar, "ar_above": self.ar, "ma": self.ma, "d": self.d}

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        if self.d > 0:
            return math.inf
        shocks = self._variance_of_innovations() if self.d == 0 else 0
        inside = shocks * (1 + np.sum(self.ma)) ** 2 + common_inside
        return float(self.scale**2 * (inside / (1 - np.sum(self.ar)) ** 2 + common_after))


@dataclass(frozen=True)
class Noise(Process):
    """Your own noise as a process, which takes changes, trends, seasons and the test signals.

    Parameters
    ----------
    function
        A function `(n, rng)` that returns n values of the noise. It must take all its random
        numbers from `rng`, which is a `numpy.random.Generator`.
    mean, scale
        The series is `mean + scale * function(n, rng)`. `innovations` and `df` do not apply.

    Notes
    -----
    The function is called once for each series, so the noise carries on across a change of `mean`
    or `scale`. With `with_change(at, function=other)`, an independent noise takes over.

    Examples
    --------
    >>> def products(n, rng):
    ...     shocks = rng.normal(size=n + 1)
    ...     return shocks[1:] * shocks[:-1]
    >>> x = bs.simulate.Noise(products).with_change(0.5, mean=1.0).with_season(12)(200, rng=1)
    """

    function: Callable[[int, np.random.Generator], ArrayLike]

    def _settle(self) -> int:
        if not callable(self.function):
            raise TypeError(f"function={self.function!r} must be a function (n, rng).")
        if self.innovations != "normal":
            raise ValueError("innovations do not apply to Noise; draw them in its function.")
        return 0

    @property
    def _source(self) -> Any:
        return self.function

    def _dynamics(self) -> _Dynamics:
        return {}


@dataclass(frozen=True)
class ThresholdAR(Process):
    """An autoregression whose coefficients depend on whether the last value exceeds a threshold.

    Parameters
    ----------
    below, above
        The coefficients after a value up to the threshold, and after one above it. Each set must be
        stationary on its own. With several lags, switching between them can still make the series
        explode.
    threshold
        It applies to the values before `mean` and `scale` do.
    mean, scale, innovations, df
        As in `ARMA`.

    Examples
    --------
    >>> x = bs.simulate.ThresholdAR(below=0.5, above=-0.3)(200, rng=1)
    """

    below: float | Sequence[float]
    above: float | Sequence[float]
    threshold: float = 0.0

    def _settle(self) -> int:
        _checks.number("threshold", self.threshold, -math.inf, math.inf, "()")
        # Switching can slow the decay, so this is twice what the slower regime needs.
        return 2 * max(self._autoregression("below"), self._autoregression("above"))

    def _dynamics(self) -> _Dynamics:
        return {"ar": self.below, "ar_above": self.above, "threshold": self.threshold}


@dataclass(frozen=True)
class GARCH(Process):
    r"""A GARCH(1, 1) process: uncorrelated noise whose volatility clusters.

    Parameters
    ----------
    omega, alpha, beta
        The coefficients below. `omega` must be positive, and `alpha + beta` less than 1. Without
        `beta` this is an ARCH process.
    mean, scale, innovations, df
        As in `ARMA`. Innovations without a finite variance can make the series explode.

    Notes
    -----
    With the innovations :math:`e_t`, the process is :math:`y_t = \sigma_t e_t`, where

    .. math:: \sigma_t^2 = \omega + \alpha y_{t-1}^2 + \beta \sigma_{t-1}^2.

    Examples
    --------
    >>> x = bs.simulate.GARCH(0.05, 0.1, 0.85)(200, rng=1)
    """

    omega: float
    alpha: float
    beta: float = 0.0

    def _settle(self) -> int:
        _checks.positive("omega", self.omega)
        decay = _checks.number("alpha", self.alpha, 0, 1) + _checks.number("beta", self.beta, 0, 1)
        return _burn_in("alpha + beta", decay, decay)

    def _dynamics(self) -> _Dynamics:
        return {"omega": self.omega, "alpha": self.alpha, "beta": self.beta}

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        shocks = self._variance_of_innovations()
        decay = self.alpha * shocks + self.beta
        own = shocks * self.omega / (1 - decay) if decay < 1 else math.inf
        return self.scale**2 * (own + common_inside + common_after)


def check_regimes(regimes: Sequence[Process]) -> tuple[Process, ...]:
    if not (
        isinstance(regimes, Sequence) and regimes and all(isinstance(r, Process) for r in regimes)
    ):
        raise TypeError(f"regimes={regimes!r} must be a list of processes, such as ARMA or GARCH.")
    return tuple(regimes)


def shared_variance(regimes: Sequence[Process], *common: float) -> float:
    first, *others = (regime._long_run_variance(*common) for regime in regimes)
    if not all(math.isclose(first, other) for other in others):
        raise ValueError("The regimes differ in their long-run variances; ask one of them.")
    return first


@dataclass(frozen=True)
class Piecewise(Model):
    """Several processes, one after another.

    Parameters
    ----------
    regimes
        The processes, such as `ARMA` or `GARCH`. Going from a regime to an equal
        one does not count as a change.
    at
        The changes between them, as locations or as fractions of n.
    restart
        Whether each regime is a stationary series of its own. Otherwise a new mean or scale applies
        at once, while new dynamics carry on from the values so far.
    length
        The n to use where none is given.

    Examples
    --------
    >>> model = bs.simulate.Piecewise([bs.simulate.ARMA(), bs.simulate.ARMA(mean=2)], at=[0.5])
    """

    regimes: Sequence[Process]
    at: Sequence[int | float]
    _: KW_ONLY
    restart: bool = False
    length: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "regimes", check_regimes(self.regimes))
        object.__setattr__(self, "at", check_places(self.at, len(self.regimes) - 1, "regimes"))
        _checks.flag("restart", self.restart)

    def _long_run_variance(self, common_inside: float, common_after: float) -> float:
        return shared_variance(self.regimes, common_inside, common_after)

    def _own_length(self) -> int | None:
        return self.length

    def _layout(self, n: int) -> Layout:
        changes = locate_places(self.at, n)
        return Layout(n, tuple(self.regimes), changes, restart=self.restart)
