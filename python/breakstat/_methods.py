"""The ways to find a null distribution."""

from collections.abc import Collection, Sized
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias

from . import _checks


@dataclass(frozen=True)
class Sieve:
    """Draw series from a fitted autoregression. Assumes stationary noise.

    `order` is the order of the autoregression; None chooses it by AIC.
    """

    name: ClassVar[str] = "sieve"
    order: int | None = None

    def __post_init__(self) -> None:
        if self.order is not None:
            _checks.integer("order", self.order, 0, _checks.MAX_ORDER)


@dataclass(frozen=True)
class Permutation:
    """Shuffle the observations. The level is exact when they are exchangeable."""

    name: ClassVar[str] = "permutation"


@dataclass(frozen=True)
class Bootstrap:
    """Draw single observations with replacement. Assumes that they are independent."""

    name: ClassVar[str] = "bootstrap"


@dataclass(frozen=True)
class BlockBootstrap:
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
class BlockPermutation:
    """Shuffle blocks of observations. Assumes mixing noise. `length` is as in `BlockBootstrap`."""

    name: ClassVar[str] = "block-permutation"
    length: int | None = None

    def __post_init__(self) -> None:
        if self.length is not None:
            _checks.integer("length", self.length, 1)


@dataclass(frozen=True)
class Frequency:
    """Resample the Fourier coefficients of the residuals (Kirch 2008). Assumes a linear process.

    `replace` draws them with replacement. `keep` is the paper's N: the statistic sees only that
    many values of each resample. None keeps all.
    """

    name: ClassVar[str] = "frequency"
    replace: bool = False
    keep: int | None = None

    def __post_init__(self) -> None:
        _checks.flag("replace", self.replace)
        if self.keep is not None:
            _checks.integer("keep", self.keep, 2)


@dataclass(frozen=True)
class Asymptotic:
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
        method = _DEFAULTS[_checks.one_of("method", method, _DEFAULTS, "an object such as Sieve()")]
    if method.name not in allowed:
        raise ValueError(
            f"method={method.name!r} does not apply to this procedure; "
            f"use one of {', '.join(map(repr, allowed))}."
        )
    if isinstance(method, Sieve):
        _checks.fits("order", method.order, max(n // 3, 1), n)
    elif isinstance(method, BlockBootstrap | BlockPermutation):
        _checks.fits("block length", method.length, n // 2, n)
    elif isinstance(method, Frequency):
        _checks.fits("keep", method.keep, n, n)
        _checks.length(n, 3, _checks.MAX_FFT_LENGTH, "method='frequency'")
    return method


def with_tuning(method: Method, tuning: int) -> Method:
    """Fill in the order or the block length that the core chose."""
    if isinstance(method, Sieve):
        return Sieve(tuning)
    if isinstance(method, BlockBootstrap | BlockPermutation):
        return replace(method, length=tuning)
    return method


def describe_method(method: Method, resampled: Sized | None) -> str:
    defaults = vars(_DEFAULTS[method.name])
    options = [f"{key}={value}" for key, value in vars(method).items() if value != defaults[key]]
    text = f"{method.name} ({', '.join(options)})" if options else method.name
    count = 0 if resampled is None else len(resampled)
    return f"{text}, {count:,} resamples" if count else text
