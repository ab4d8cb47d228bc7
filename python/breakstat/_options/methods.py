"""The ways to find a null distribution."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from itertools import islice
from typing import ClassVar, TypeAlias

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored


@dataclass(frozen=True)
class Sieve(Stored):
    """Draw series from a fitted autoregression. Assumes that the autocorrelation stays the same.

    With `wild=True` its innovations stay in place and get random signs, so the spread of the noise
    may change. With False they are drawn with replacement, which assumes stationary noise. None is
    what holds the level: signs, except in `distribution_test`.

    `order` is the order of the autoregression; None chooses it by AIC, in the data and again in
    each resample. A result's `method` shows the order that was chosen, and has `chosen` set. Passed
    back, it chooses again and so repeats the result. `Sieve(result.method.order)` fixes that order.
    """

    name: ClassVar[str] = "sieve"
    order: int | None = None
    wild: bool | None = None
    chosen: bool = field(default=False, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.order is not None:
            _checks.integer("order", self.order, 0, _checks.MAX_ORDER)
        if self.wild is not None:
            _checks.flag("wild", self.wild)


@dataclass(frozen=True)
class Permutation(Stored):
    """Shuffle the observations. The level is exact when they are exchangeable."""

    name: ClassVar[str] = "permutation"


@dataclass(frozen=True)
class Bootstrap(Stored):
    """Draw single observations with replacement. Assumes that they are independent."""

    name: ClassVar[str] = "bootstrap"


@dataclass(frozen=True)
class BlockBootstrap(Stored):
    """Draw blocks of observations with replacement. Assumes mixing noise.

    `length` need not divide n; None chooses it by the rule of Politis and White (2004). `circular`
    blocks wrap around the end of the series. Blocks that are not `overlapping` start at multiples
    of the length.
    """

    name: ClassVar[str] = "block"
    length: int | None = None
    circular: bool = True
    overlapping: bool = True

    def __post_init__(self) -> None:
        if self.length is not None:
            _checks.integer("length", self.length, 1)
        _checks.flag("circular", self.circular)
        _checks.flag("overlapping", self.overlapping)


@dataclass(frozen=True)
class BlockPermutation(Stored):
    """Shuffle blocks of observations. Assumes mixing noise. `length` is as in `BlockBootstrap`."""

    name: ClassVar[str] = "block-permutation"
    length: int | None = None

    def __post_init__(self) -> None:
        if self.length is not None:
            _checks.integer("length", self.length, 1)


@dataclass(frozen=True)
class Frequency(Stored):
    """Resample the Fourier coefficients of the residuals (Kirch 2008). Assumes a linear process.

    Attributes
    ----------
    replace
        Draw them with replacement.
    keep
        The paper's N: the statistic sees only that many values of each resample. None keeps all.
    select
        The paper's beta: the positions of those values, counted from 0, or a function that gives
        the position for each of 0 ... `keep` - 1. None takes the first ones.
    gamma
        From 0 to 0.5, as in `locate_change`: for the change that the residuals leave out, (3.2).
    centre, middle
        Remark 3.2: whether the coefficients are centred, and whether for even n the middle one
        stays as it is and is not set to 0.
    """

    name: ClassVar[str] = "frequency"
    replace: bool = False
    keep: int | None = None
    _: KW_ONLY
    select: Sequence[int] | Callable[[int], int] | None = None
    gamma: float = 0.0
    centre: bool = True
    middle: bool = False

    def __post_init__(self) -> None:
        for name in ("replace", "centre", "middle"):
            _checks.flag(name, getattr(self, name))
        _checks.number("gamma", self.gamma, 0, 0.5)
        if self.keep is not None:
            _checks.integer("keep", self.keep, 2)
        if self.select is not None:
            positions = _check_selection(self.select, self.keep)
            vars(self).update(select=positions, keep=len(positions))

    @property
    def _positions(self) -> tuple[int, ...]:
        return self.select if isinstance(self.select, tuple) else ()


def _check_selection(select: object, keep: int | None) -> tuple[int, ...]:
    most = _checks.MAX_FFT_LENGTH
    if callable(select):
        if keep is None:
            raise ValueError("select is a function, so keep must say how many values it selects.")
        select = map(select, range(_checks.integer("keep", keep, 2, most)))
    if not isinstance(select, Iterable):
        raise TypeError(f"select={select!r} must be a list of positions, or a function.")
    positions = tuple(_checks.integer("select", at, 0, most) for at in islice(select, most + 1))
    if len(set(positions)) < max(len(positions), 2):
        raise ValueError("select must give at least two positions, and none of them twice.")
    if keep not in (None, len(positions)):
        raise ValueError(f"select has {len(positions)} positions, but keep={keep}; leave keep out.")
    return positions


@dataclass(frozen=True)
class Asymptotic(Stored):
    """Use the limit distribution. Assumes a long series."""

    name: ClassVar[str] = "asymptotic"


Method: TypeAlias = (
    Sieve | Permutation | Bootstrap | BlockBootstrap | BlockPermutation | Frequency | Asymptotic
)

_DEFAULTS: dict[str, Method] = {
    method.name: method
    for method in (
        Sieve(),
        Permutation(),
        Bootstrap(),
        BlockBootstrap(),
        BlockPermutation(),
        Frequency(),
        Asymptotic(),
    )
}
RESAMPLE_IN_TIME = ("sieve", "permutation", "bootstrap", "block", "block-permutation")
WITHOUT_FREQUENCY = (*RESAMPLE_IN_TIME, "asymptotic")


def resolve_method(method: object, n: int, allowed: Collection[str] = _DEFAULTS) -> Method:
    """Turn a name into its object, and check that it suits the procedure and the length."""
    if isinstance(method, str) or not isinstance(method, Method):
        known = _DEFAULTS if isinstance(method, str) and method in _DEFAULTS else allowed
        method = _DEFAULTS[_checks.one_of("method", method, known, "an object such as Sieve()")]
    if method.name not in allowed:
        raise ValueError(
            f"method={method.name!r} does not apply to this procedure; "
            f"use one of {', '.join(map(repr, allowed))}."
        )
    if isinstance(method, Sieve):
        method = replace(method, order=None) if method.chosen else method
        _checks.fits("order", method.order, max(n // 3, 1), n)
    elif isinstance(method, BlockBootstrap | BlockPermutation):
        _checks.fits("block length", method.length, n // 2, n)
    elif isinstance(method, Frequency):
        _checks.fits("keep", method.keep, n, n)
        _checks.fits("select", max(method._positions, default=None), n - 1, n)
        _checks.length(n, 3, _checks.MAX_FFT_LENGTH, "method='frequency'")
    return method


_SCHEMES = {
    Sieve.name: core.Scheme.SIEVE,
    Permutation.name: core.Scheme.PERMUTATION,
    Bootstrap.name: core.Scheme.BOOTSTRAP,
    BlockBootstrap.name: core.Scheme.BLOCK,
    BlockPermutation.name: core.Scheme.BLOCK_PERMUTATION,
    Frequency.name: core.Scheme.FREQUENCY,
    Asymptotic.name: core.Scheme.ASYMPTOTIC,
}


def for_core(method: Method) -> core.Method:
    scheme = _SCHEMES[method.name]
    match method:
        case Sieve():
            return core.Method(scheme=scheme, order=method.order, wild=method.wild)
        case BlockBootstrap(length, circular, overlapping):
            return core.Method(
                scheme=scheme, length=length, circular=circular, overlapping=overlapping
            )
        case BlockPermutation(length):
            return core.Method(scheme=scheme, length=length)
        case Frequency():
            return core.Method(
                scheme=scheme,
                replace=method.replace,
                keep=method.keep,
                select=method._positions,
                gamma=method.gamma,
                centre=method.centre,
                middle=method.middle,
            )
    return core.Method(scheme=scheme)


def with_tuning(method: Method, tuning: int) -> Method:
    """Fill in the order or the block length that the core chose."""
    if isinstance(method, Sieve):
        filled = replace(method, order=tuning)
        object.__setattr__(filled, "chosen", method.order is None)
        return filled
    if isinstance(method, BlockBootstrap | BlockPermutation):
        return replace(method, length=tuning)
    return method


def options_of(method: Method) -> dict[str, object]:
    return {item.name: getattr(method, item.name) for item in fields(method) if item.init}


def describe_method(method: Method, resampled: Sized | None) -> str:
    usual = options_of(_DEFAULTS[method.name])
    options = [
        f"{key}={reprlib.repr(value) if isinstance(value, tuple) else value}"
        for key, value in options_of(method).items()
        if value != usual[key]
    ]
    text = f"{method.name} ({', '.join(options)})" if options else method.name
    count = 0 if resampled is None else len(resampled)
    return f"{text}, {count:,} resamples" if count else text
