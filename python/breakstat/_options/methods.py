"""The ways to find a null distribution."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Sequence, Sized
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from itertools import islice
from typing import Any, ClassVar, TypeAlias

from .. import _checks
from .._runtime.backend import core
from .._storage import Stored
from .schemes import Length, ResidualScheme, Scheme, TFTBootstrap, check_length


@dataclass(frozen=True)
class Sieve(Stored):
    """Draw series from a fitted autoregression: the sieve bootstrap.

    It assumes that the autocorrelation of the noise stays the same.

    Parameters
    ----------
    order
        The order of the autoregression. None chooses it from the data. `cusum_test`, for example,
        does so by AIC, and again in each resample.
    wild
        True keeps the innovations, which are the one-step prediction errors, in place and gives
        them random signs. The spread of the noise may then change. False draws them with
        replacement, which assumes stationary noise. None uses what holds the level of the
        procedure: signs for most tests, but replacement in `distribution_test`, in monitoring, and
        for the interval of a location.

    Attributes
    ----------
    chosen
        Whether `order` was chosen from the data, in a result's `method`. If you pass such a method
        back, it chooses again and so repeats the result. `Sieve(result.method.order)` fixes the
        order instead.

    References
    ----------
    - Bühlmann (1997), for the sieve bootstrap.
    - Gonçalves and Kilian (2004), for the random signs.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.Sieve(order=2), rng=1)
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
    """Shuffle the observations.

    The level is exact if they are exchangeable, as independent values from one distribution are. In
    positively autocorrelated noise a test rejects far too often.
    """

    name: ClassVar[str] = "permutation"


@dataclass(frozen=True)
class Bootstrap(Stored):
    """Draw single observations with replacement. Assumes that they are independent."""

    name: ClassVar[str] = "bootstrap"


@dataclass(frozen=True)
class BlockBootstrap(Stored):
    """Draw blocks of consecutive observations with replacement.

    It assumes mixing noise, in which values far apart are nearly independent.

    Parameters
    ----------
    length
        The length of a block, which need not divide n, or a function of n whose value is rounded to
        it. None chooses it by the rule of Politis and White (2004); see `block_length`.
    circular
        Whether blocks wrap around the end of the series.
    overlapping
        Whether a block may start anywhere. Otherwise blocks start at multiples of the length.

    References
    ----------
    - Künsch (1989), for moving blocks.
    - Politis and Romano (1992), for circular blocks.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.BlockBootstrap(5), rng=1)
    """

    name: ClassVar[str] = "block"
    length: Length = None
    circular: bool = True
    overlapping: bool = True

    def __post_init__(self) -> None:
        check_length("length", self.length)
        _checks.flag("circular", self.circular)
        _checks.flag("overlapping", self.overlapping)


@dataclass(frozen=True)
class BlockPermutation(Stored):
    """Shuffle blocks of consecutive observations.

    It assumes mixing noise, in which values far apart are nearly independent.

    Parameters
    ----------
    length
        The length of a block, as in `BlockBootstrap`.

    References
    ----------
    - Kirch (2007), for block permutations.
    """

    name: ClassVar[str] = "block-permutation"
    length: Length = None

    def __post_init__(self) -> None:
        check_length("length", self.length)


@dataclass(frozen=True)
class Frequency(Stored):
    """Resample the Fourier coefficients of the residuals. Assumes a linear process.

    Parameters
    ----------
    replace
        Whether to draw the coefficients with replacement. Otherwise they are shuffled.
    keep
        The number of values of each resample that the statistic uses, which is N in the paper. None
        keeps all.
    select
        Which values those are, which is beta in the paper. Give their positions, counted from 0, or
        a function that returns the position for each of 0 ... `keep` - 1. None takes the first
        ones.
    gamma
        The exponent, from 0 to 0.5 as in `locate_change`, for estimating the change that is removed
        to get the residuals. See the paper's equation (3.2).
    centre
        Whether the coefficients are centred (Remark 3.2).
    middle
        For even n, whether the middle coefficient is kept. Otherwise it is set to 0 (Remark 3.2).

    References
    ----------
    - Kirch, C. (2008). Resampling in the frequency domain of time series to determine critical
      values for change-point tests.

    Examples
    --------
    >>> result = bs.cusum_test(bs.datasets.nile(), method=bs.Frequency(keep=50), rng=1)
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
    """Use the limit distribution of the statistic, without resampling. Assumes a long series."""

    name: ClassVar[str] = "asymptotic"


Method: TypeAlias = (
    Sieve
    | Permutation
    | Bootstrap
    | BlockBootstrap
    | BlockPermutation
    | Frequency
    | ResidualScheme
    | Asymptotic
)

_KINDS: tuple[Any, ...] = (
    Sieve,
    Permutation,
    Bootstrap,
    BlockBootstrap,
    BlockPermutation,
    Frequency,
    Asymptotic,
)
_DEFAULTS: dict[str, Method] = {
    kind.name: kind() for kind in (*_KINDS, *ResidualScheme.__subclasses__()) if kind is not Scheme
}
ALL_METHODS = (*_DEFAULTS, Scheme.name)
RESAMPLE_IN_TIME = ("sieve", "permutation", "bootstrap", "block", "block-permutation")
WITHOUT_FREQUENCY = (*RESAMPLE_IN_TIME, "asymptotic")
OF_RESIDUALS = tuple(kind.name for kind in ResidualScheme.__subclasses__())


def _tuning_of(method: Method) -> str | None:
    """The name of the field that holds a number of values."""
    if isinstance(method, BlockBootstrap | BlockPermutation):
        return "length"
    return method._tuning if isinstance(method, ResidualScheme) else None


def _with_value(method: Method, name: str, value: Any) -> Method:
    return replace(method, **{name: value})


def read_method(method: object, allowed: Collection[str]) -> Method:
    """Turn a name into its object, and check that it suits the procedure."""
    if isinstance(method, str) and method in allowed and method in _DEFAULTS:
        return _DEFAULTS[method]
    names = [name for name in allowed if name in _DEFAULTS]
    if callable(method) and not isinstance(method, type) and Scheme.name in allowed:
        raise TypeError("method is a function; if it draws resamples, pass Scheme(function).")
    if isinstance(method, str) or not isinstance(method, Method):
        known = _DEFAULTS if isinstance(method, str) and method in _DEFAULTS else names
        method = _DEFAULTS[_checks.one_of("method", method, known, "an object such as Sieve()")]
    if method.name not in allowed:
        raise ValueError(
            f"method={method.name!r} does not apply to this procedure; "
            f"use one of {', '.join(map(repr, names))}."
        )
    return replace(method, order=None) if isinstance(method, Sieve) and method.chosen else method


def check_method_size(method: Method, n: int) -> None:
    if isinstance(method, Frequency | TFTBootstrap):
        _checks.length(n, 0, _checks.MAX_FFT_LENGTH, f"method={method.name!r}")


def fit_method(method: Method, n: int) -> Method:
    """Check that it suits a series of n values, and evaluate any length that depends on n."""
    if tuning := _tuning_of(method):
        name, value = tuning.replace("length", "block length"), getattr(method, tuning)
        if callable(value):
            value = max(round(_checks.positive(f"{tuning}({n})", value(n))), 1)
            method = _with_value(method, tuning, value)
        _checks.fits(name, value, n // 2, n)
    if isinstance(method, Sieve):
        _checks.fits("order", method.order, max(n // 3, 1), n)
    elif isinstance(method, Frequency):
        _checks.fits("keep", method.keep, n, n)
        _checks.fits("select", max(method._positions, default=None), n - 1, n)
    return method


def refuse_known_variance(method: Method, is_known: object) -> None:
    """For a procedure that would have to know the variance of the resamples too."""
    if is_known and isinstance(method, ResidualScheme):
        raise ValueError(
            f"A known variance does not apply beside method={method.name!r}; leave one of them out."
        )


def _for_core(method: Method) -> core.Method:
    name = "of-residuals" if isinstance(method, ResidualScheme) else method.name
    scheme = core.Scheme[name.upper().replace("-", "_")]
    length = vars(method).get(_tuning_of(method) or "")
    match method:
        case Sieve():
            return core.Method(scheme=scheme, order=method.order, wild=method.wild)
        case BlockBootstrap(_, circular, overlapping):
            return core.Method(
                scheme=scheme, length=length, circular=circular, overlapping=overlapping
            )
        case ResidualScheme():
            return core.Method(
                scheme=scheme, length=length, name=method.name, options=method._options()
            )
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
    return core.Method(scheme=scheme, length=length)


_USUAL = {id(method): _for_core(method) for method in _DEFAULTS.values()}


def for_core(method: Method) -> core.Method:
    return _USUAL.get(id(method)) or _for_core(method)


def with_tuning(method: Method, tuning: int) -> Method:
    """Fill in the order or the block length that the core chose."""
    if isinstance(method, Sieve):
        filled = replace(method, order=tuning)
        object.__setattr__(filled, "chosen", method.order is None)
        return filled
    return _with_value(method, name, tuning) if (name := _tuning_of(method)) else method


def options_of(method: Method) -> dict[str, object]:
    if isinstance(method, Scheme):
        return {"draw": method._label}
    return {item.name: getattr(method, item.name) for item in fields(method) if item.init}


def describe_method(method: Method, resampled: Sized | None) -> str:
    usual = {item.name: item.default for item in fields(method)}
    options = [
        f"{key}={reprlib.repr(value) if isinstance(value, tuple) else value}"
        for key, value in options_of(method).items()
        if value != usual[key]
    ]
    text = f"{method.name} ({', '.join(options)})" if options else method.name
    count = 0 if resampled is None else len(resampled)
    return f"{text}, {count:,} resamples" if count else text
