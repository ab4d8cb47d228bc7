"""The record of a procedure's own keywords, and that of the keywords that all procedures share."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Generic, NamedTuple

from .. import _checks
from .._input import Series
from .._options.influences import FIXED_TRENDS, Influences, Period, check_influences
from .._options.methods import Method, Sieve, check_method_size, read_method
from .._options.pooling import check_scores_fit
from .._types import FloatArray
from .plan import Found, Plan, R

Keywords = dict[str, Any]


class Shared(NamedTuple):
    """The defaults are those of a procedure that does not take the keyword."""

    n_resamples: Any = 1
    rng: Any = None
    workers: Any = None
    nan_policy: Any = "raise"
    progress: Any = None
    sample_size: Any = None
    repeats: Any = "raise"


@dataclass(kw_only=True)
class Options(Generic[Found, R]):
    """Making one checks all that needs no data. `plan` checks the rest, for series of one shape."""

    argument: ClassVar[str] = "x"
    """The name of the series."""
    is_multivariate: ClassVar[bool] = False
    """Whether it takes several channels without `pool`."""

    def _check(self, name: str, check: Callable[..., object], *limits: object) -> None:
        """A field that may be None. It becomes the plain number that the check returns."""
        if (value := getattr(self, name)) is not None:
            setattr(self, name, check(name, value, *limits))

    @property
    def takes_channels(self) -> bool:
        return self.is_multivariate

    def keywords(self) -> Keywords:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.init}

    def check_size(self, shape: tuple[int, ...]) -> None:
        """Refuses a series past a size limit, of which it needs only the shape."""

    def restate(self, series: Series) -> Keywords:
        """For a series with omitted values: the keywords that depend on which rows it misses."""
        return {}

    def plan(self, series: Series) -> Plan[Found, R]:
        """It does not read the values."""
        self.check_size(series.shape)
        return self._plan(series, series.shape[0])

    def _plan(self, series: Series, n: int) -> Plan[Found, R]:
        raise NotImplementedError


@dataclass(kw_only=True)
class MethodOptions(Options[Found, R]):
    method: Method
    methods: ClassVar[Collection[str]]

    def __post_init__(self) -> None:
        self.method = read_method(self.method, self.methods)

    @property
    def may_choose(self) -> bool:
        """Whether "auto" looks for anything."""
        return isinstance(self.method, Sieve)

    def check_size(self, shape: tuple[int, ...]) -> None:
        check_method_size(self.method, shape[0])


@dataclass(kw_only=True)
class MeanOptions(MethodOptions[Found, R]):
    """With what acts on the mean besides its changes."""

    trend: str
    period: Period
    regressors: Any
    transform: str
    trends: ClassVar[Collection[str]] = FIXED_TRENDS
    adopts_cycle: ClassVar[bool] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _checks.one_of("trend", self.trend, self.trends)
        _checks.one_of("transform", self.transform, ("auto", "log", "none"))

    def may_rescale(self, series: Series, *in_its_unit: object) -> bool:
        """Only one unweighted series may, without options that refer to its unit."""
        is_plain = len(series.shape) == 1 and series.sizes is None and self.regressors is None
        return self.may_choose and is_plain and all(option is None for option in in_its_unit)

    def influences(
        self,
        series: Series,
        may_rescale: bool,
        trend: str | None = None,
        beside: Mapping[str, FloatArray] | None = None,
    ) -> Influences:
        scale = "none" if self.transform == "auto" and not may_rescale else self.transform
        return check_influences(
            series,
            trend or self.trend,
            self.period,
            self.may_choose,
            self.regressors,
            scale,
            self.adopts_cycle,
            beside,
        )


@dataclass(kw_only=True)
class PoolOptions(MeanOptions[Found, R]):
    pool: bool

    @property
    def takes_channels(self) -> bool:
        return self.pool

    def __post_init__(self) -> None:
        super().__post_init__()
        self.pool = _checks.flag("pool", self.pool)

    def check_size(self, shape: tuple[int, ...]) -> None:
        super().check_size(shape)
        if self.pool:
            check_scores_fit(shape, 1, "pool=True")
