"""Resamples, and a test on them, for a user's own statistic."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series
from .._input.values import MAX_VALUES
from .._options.methods import OF_RESIDUALS, RESAMPLE_IN_TIME, Method, Sieve, fit_method, for_core
from .._options.pooling import check_scores_fit
from .._options.schemes import Scheme
from .._options.statistics import Interpreted, catching_unraisable, find_address
from .._results.resampling import ResamplingTest, build_resampling
from .._runtime.backend import core
from .._runtime.run import Run, draw_key
from .._runtime.threads import thread_count
from .._types import FloatArray, NanPolicy, Seed
from .options import MethodOptions, Shared
from .plan import Plan
from .registry import analyse, read_for, takes

_VALUES_PER_BLOCK = 2**16  # A block and the temporaries of NumPy stay in the cache.


class _OwnPlan:
    """The core's plan for a user's statistic, and the reasons why that failed in its latest run."""

    def __init__(self, options: "ResamplingOptions", method: Method, series: Series) -> None:
        self._statistic = options.statistic  # Compiled code lives only as long as its object.
        has_channels = math.prod(series.shape[1:]) > 1
        self._interpreted = Interpreted(options.statistic, options.vectorized, has_channels)
        block = _VALUES_PER_BLOCK if options.vectorized else 1
        called = options.address or self._interpreted
        self._plan = core.ResamplingPlan(called, block, options.studentise, for_core(method))
        self._failures: deque[ValueError] = deque()

    def run(
        self, data: FloatArray, run: core.Run, progress: Callable[[float], None] | None
    ) -> core.ResamplingOutcomes:
        self._interpreted.errors.clear()
        with catching_unraisable() as caught:
            outcomes = self._plan.run(data, run, progress)
        if caught and isinstance(caught[0], KeyboardInterrupt):
            raise caught[0]
        columns: dict[str, Any] = outcomes.columns()
        causes = iter(self._interpreted.errors)
        self._failures = deque(
            _explain(number, next(causes, caught[0] if caught else None))
            for number in columns["failed_resample"][columns["faulty_channel"] >= 0].tolist()
        )
        return outcomes

    def next_failure(self) -> ValueError:
        return self._failures.popleft()


def _explain(number: int, cause: BaseException | None) -> ValueError:
    where = "the data" if number < 0 else f"resample {number} (counted from 0)"
    error = ValueError(
        f"statistic returned NaN on {where}; it must give a number for every series."
        if cause is None
        else f"statistic failed on {where} with {type(cause).__name__}: {cause}"
    )
    error.__cause__ = cause
    return error


@dataclass(kw_only=True)
class _DrawOptions(MethodOptions[core.ResamplingOutcome, ResamplingTest]):
    is_multivariate = True
    methods = (*RESAMPLE_IN_TIME, "frequency", *OF_RESIDUALS)

    def __post_init__(self) -> None:
        self.method = Sieve() if self.method is None else self.method
        super().__post_init__()

    def check_size(self, shape: tuple[int, ...]) -> None:
        check_scores_fit(shape, 1, "resampling", _checks.MAX_LENGTH)
        super().check_size(shape)


@dataclass(kw_only=True)
class ResamplingOptions(_DrawOptions):
    statistic: Callable[..., Any]
    vectorized: bool
    studentise: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        self.vectorized = _checks.flag("vectorized", self.vectorized)
        self.studentise = _checks.flag("studentise", self.studentise)
        if not callable(self.statistic):
            raise TypeError(f"statistic={self.statistic!r} must be a function of a series.")
        self.address = find_address(self.statistic)
        if self.address and self.vectorized:
            raise ValueError(
                "vectorized=True does not apply to a compiled statistic; leave it out."
            )

    def _plan(self, series: Series, n: int) -> Plan[core.ResamplingOutcome, ResamplingTest]:
        method = fit_method(self.method, n)
        own, build = (
            _OwnPlan(self, method, series),
            partial(build_resampling, method, self.studentise),
        )
        return Plan(
            own,
            method,
            build,
            ("failed_resample",),
            is_serial=not self.address,
            next_failure=own.next_failure,
        )


def _read(x: ArrayLike, method: Any, nan_policy: NanPolicy) -> tuple[Series, Method]:
    options = _DrawOptions(method=method)
    series = read_for(options, Shared(nan_policy=nan_policy), x)
    options.check_size(series.shape)
    return series, fit_method(options.method, series.shape[0])


@takes(ResamplingOptions)
def resampling_test(
    x: ArrayLike,
    statistic: Callable[..., Any],
    *,
    method: Method | str | None = None,
    vectorized: bool = False,
    studentise: bool = True,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ResamplingTest:
    """Test for a change with a statistic of your own, on the null models of `cusum_test`.

    Parameters
    ----------
    x
        The series, of shape (n,) or (n, channels).
    statistic
        A function of a series that is large under a change. A Python function runs on the calling
        thread. A numba `cfunc` or a ctypes function `double(const double*, int64)` runs on all
        threads without the GIL, and so must be thread-safe. It receives the values, one channel
        after another, and n.
    method
        Any method that resamples. None is the sieve, which allows for autocorrelation.
    vectorized
        Whether `statistic` takes many series at once, along a further last axis, and returns a
        number for each.
    studentise
        Whether the data and each resample are first centred, and divided by their own long-run
        standard deviation. Turn it off only if the statistic does that itself, or under
        "permutation". Otherwise the test rejects too often.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Returns
    -------
    ResamplingTest
        The statistic, its p-value and its null distribution.

    Raises
    ------
    ValueError
        If the statistic raises an exception or returns NaN. The message names the resample.

    Notes
    -----
    With :math:`B` resamples, of which :math:`b` have a statistic at least as large as that of the
    data, the p-value is :math:`(1 + b) / (1 + B)`.

    The long-run variance is the one that `cusum_test` uses under the same method. So the largest
    absolute partial sum gives the p-value of `cusum_test` without a season.

    The null models are made for changes in the mean of a series without a trend or a season. For
    another kind of change, pass values whose mean moves with it, such as squares. Check the level
    with `study` before you rely on it.

    Examples
    --------
    >>> def spread_of_sums(x):
    ...     return np.ptp(x.cumsum(axis=0), axis=0) / np.sqrt(len(x))
    >>> bs.resampling_test(bs.datasets.nile(), spread_of_sums, vectorized=True, rng=1).pvalue < 0.01
    True
    """
    return analyse(ResamplingOptions, locals())


def resample(
    x: ArrayLike,
    method: Method | str | None = None,
    n_resamples: int = 999,
    *,
    null: bool = True,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
) -> FloatArray:
    """Draw resamples of a series, in the unit of the data.

    Parameters
    ----------
    x
        The series, of shape (n,) or (n, channels). All channels get the same draws.
    method
        Any method that resamples. None is the sieve.
    n_resamples
        The number of resamples to draw.
    null
        Whether to remove an estimated change in the mean first. False resamples x as it is.
    rng, workers, nan_policy
        See `help(breakstat)`. Omitted values are missing from the resamples too.

    Returns
    -------
    numpy.ndarray
        The resamples, of shape (n, n_resamples) or (n, channels, n_resamples).

    Notes
    -----
    A statistic of these resamples gives a valid p-value only if it is studentised, which
    `resampling_test` does for you. The frequency method gives nearly independent values, which are
    scaled to the long-run variance of x.

    Examples
    --------
    >>> bs.resample(bs.datasets.nile(), "block", 500, rng=1).shape
    (100, 500)
    """
    series, chosen = _read(x, method, nan_policy)
    most = min(MAX_VALUES // math.prod(series.shape), _checks.MAX_RESAMPLES)
    count = _checks.integer("n_resamples", n_resamples, 1, most)
    removes, threads = _checks.flag("null", null), thread_count(workers)
    run = Run(draw_key(rng), count, 1 if isinstance(chosen, Scheme) else threads).for_core()
    drawn = core.resample(series.for_core(), for_core(chosen), removes, run)
    return drawn.reshape(count, *series.shape[1:], -1).T


def block_length(x: ArrayLike, *, nan_policy: NanPolicy = "raise") -> int:
    """Choose the length of the blocks, as `cusum_test` does under the block methods.

    Parameters
    ----------
    x
        The series, of shape (n,) or (n, channels).
    nan_policy
        See `help(breakstat)`.

    Returns
    -------
    int
        The block length. For several channels it is the longest of theirs.

    Notes
    -----
    The rule is applied to the residuals around one estimated change in the mean, and assumes that
    they are stationary. Further changes or a trend look like dependence, and tend to make the
    blocks too long.

    References
    ----------
    - Politis and White (2004), with the correction of Patton, Politis and White (2009).

    Examples
    --------
    >>> bs.block_length(bs.datasets.nile())
    2
    """
    return core.block_length(_read(x, None, nan_policy)[0].for_core())
