"""The schemes that resample the residuals of a series, and keep their dependence."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored
from .._types import FloatArray

Length: TypeAlias = int | Callable[[int], float] | None
"""A number of values, a function of n that gives it, or None to choose it from the data."""


def check_length(name: str, length: Length) -> None:
    if length is not None and not callable(length):
        _checks.integer(name, length, 1)


@dataclass(frozen=True)
class ResidualScheme(Stored):
    """A subclass stands for the core's scheme of the same name."""

    name: ClassVar[str]
    _tuning: ClassVar[str | None] = "length"
    """The field that the core chooses where it is None."""

    def __post_init__(self) -> None:
        if self._tuning:
            check_length(self._tuning, getattr(self, self._tuning))

    def _options(self) -> core.SchemeOptions:
        return core.SchemeOptions([], None)


@dataclass(frozen=True)
class StationaryBootstrap(ResidualScheme):
    """Draw circular blocks of the residuals, whose lengths are random and geometric.

    Parameters
    ----------
    length
        The mean length of a block, or a function of n whose value is rounded to it. None chooses it
        by the rule of Politis and White (2004).

    References
    ----------
    - Politis and Romano (1994), for the stationary bootstrap.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.StationaryBootstrap(5), rng=1)
    """

    name: ClassVar[str] = "stationary"
    length: Length = None


@dataclass(frozen=True)
class TaperedBootstrap(ResidualScheme):
    """Draw blocks of the residuals, and shrink the ends of each with a trapezoid.

    Parameters
    ----------
    length
        The length of a block, or a function of n whose value is rounded to it. None chooses it from
        the data.
    taper
        The share of a block, up to 0.5, over which the trapezoid rises. It falls over as much.

    References
    ----------
    - Paparoditis and Politis (2001), for the tapered block bootstrap.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.TaperedBootstrap(8), rng=1)
    """

    name: ClassVar[str] = "tapered"
    length: Length = None
    taper: float = 0.43

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.number("taper", self.taper, 0, 0.5, "(]")

    def _options(self) -> core.SchemeOptions:
        return core.SchemeOptions([self.taper], None)


@dataclass(frozen=True)
class DependentWildBootstrap(ResidualScheme):
    """Keep the residuals in place, and multiply them by correlated normal values.

    Parameters
    ----------
    length
        The lag at which the correlation of the multipliers has fallen to 0, or a function of n
        whose value is rounded to it. None chooses it as for `BlockBootstrap`.

    References
    ----------
    - Shao (2010), for the dependent wild bootstrap.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.DependentWildBootstrap(5), rng=1)
    """

    name: ClassVar[str] = "dependent-wild"
    length: Length = None


@dataclass(frozen=True)
class TFTBootstrap(ResidualScheme):
    """Draw Fourier coefficients with the spectrum of the residuals, and transform them back.

    Parameters
    ----------
    neighbours
        The number of frequencies on each side over which the periodogram is smoothed, or a function
        of n whose value is rounded to it. None chooses it from the data.
    wild
        Whether the coefficients are normal. Otherwise they are drawn with replacement from the
        standardised coefficients of the residuals.

    References
    ----------
    - Kirch and Politis (2011), for the time-frequency toggle (TFT) bootstrap.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.TFTBootstrap(wild=True), rng=1)
    """

    name: ClassVar[str] = "tft"
    _tuning: ClassVar[str] = "neighbours"
    neighbours: Length = None
    _: KW_ONLY
    wild: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.flag("wild", self.wild)

    def _options(self) -> core.SchemeOptions:
        return core.SchemeOptions([self.wild], None)


class SchemeError(ValueError):
    """A user's scheme has failed on one series."""


@dataclass(frozen=True)
class Scheme(ResidualScheme):
    """Resample by a scheme of your own. The tests studentise and score it as they do their own.

    Parameters
    ----------
    draw
        A function `draw(residuals, count, rng)` that returns an array of shape (n, count), with one
        resample in each column. The n residuals are those of the standardised series around its
        estimated change. `rng` is a `numpy.random.Generator`.

    Notes
    -----
    `draw` is called on the calling thread, for a block of resamples at a time. It must take all its
    random numbers from `rng`. Each channel gets a generator in the same state.

    Examples
    --------
    >>> def signs(residuals, count, rng):
    ...     return residuals[:, None] * rng.choice([-1, 1], (len(residuals), count))
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.Scheme(signs), rng=1)
    """

    name: ClassVar[str] = "scheme"
    _tuning: ClassVar[None] = None
    draw: Callable[[FloatArray, int, np.random.Generator], ArrayLike]

    def __post_init__(self) -> None:
        if not callable(self.draw):
            raise TypeError(f"draw={self.draw!r} must be a function (residuals, count, rng).")

    @property
    def _label(self) -> str:
        function = getattr(self.draw, "func", self.draw)
        return getattr(function, "__name__", type(function).__name__)

    def _options(self) -> core.SchemeOptions:
        return core.SchemeOptions([], self)

    def _draw_block(self, content: bytearray, count: int, high: int, low: int) -> FloatArray:
        residuals, scheme = np.frombuffer(content), f"The scheme {self._label!r}"
        try:
            generator = np.random.default_rng(high << 64 | low)
            drawn = np.asarray(self.draw(residuals, count, generator))
        except Exception as error:
            raise SchemeError(f"{scheme} failed with {type(error).__name__}: {error}") from error
        if drawn.shape != (len(residuals), count) or drawn.dtype.kind not in "biuf":
            raise SchemeError(
                f"{scheme} returned {drawn.dtype} of shape {drawn.shape}; it must return real "
                f"numbers of shape {len(residuals), count}, with one resample in each column."
            )
        values: FloatArray = np.require(drawn, np.float64, "A")
        return values

    def _refuse(self, values: FloatArray) -> None:
        """The core calls this, as it does `_draw_block`."""
        fault = "huge values" if np.isfinite(values).all() else "NaN or an infinite value"
        raise SchemeError(
            f"The scheme {self._label!r} returned {fault}; its resamples must be of the size of "
            "the residuals."
        )
