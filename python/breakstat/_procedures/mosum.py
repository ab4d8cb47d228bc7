"""The moving-sum test for any number of changes in the mean."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._backend import core
from .._input import Series, read_numbers, read_series
from .._limits import Limit, apply_limit
from .._methods import WITHOUT_FREQUENCY, Asymptotic, Method, resolve_method
from .._mosum_options import LocalLongRunVariance, check_bandwidth
from .._results.change_test import ChangeTest, Presentation, build_test
from .._run import Run
from .._types import Columns, Curve, FloatArray, NanPolicy, Row, Seed
from .plan import TEST_FINDINGS, Plan, analyse, planned_by

Kernel: TypeAlias = (
    Literal["uniform", "triangular", "epanechnikov", "arch", "absolute", "square"] | Curve
)
Variance: TypeAlias = (
    Literal["global", "local", "left", "right", "min", "max"] | LocalLongRunVariance | ArrayLike
)


# K1 to K6 of Hušková and Slabý (2001), in powers of |t|.
_POLYNOMIALS = {
    "uniform": (1,),
    "triangular": (1, -1),
    "epanechnikov": (1, 0, -1),
    "arch": (0, 1, -1),
    "absolute": (0, 1),
    "square": (0, 0, 1),
}
_VARIANCES = ("global", "local", "left", "right", "min", "max")


@dataclass(frozen=True, eq=False)
class MosumPlan(Plan[ChangeTest]):
    method: Method
    weights: FloatArray
    polynomial: FloatArray
    scores: str
    limit: Limit | None
    variance: str
    side: str = "both"
    window: str = ""
    lags: int = 0
    known: FloatArray = field(default_factory=lambda: np.zeros(0))

    def run(self, data: FloatArray, run: Run) -> Columns:
        return apply_limit(core.mosum_test(data, self, run), self.limit, run.threads)

    def result(self, row: Row, series: Series) -> ChangeTest:
        title = f"Moving-sum test for changes in the mean, bandwidth {len(self.weights)}"
        presentation = Presentation(title, picture="series")
        return build_test(row, series, self.method, presentation, self.limit, self.notes())

    def notes(self) -> tuple[str, ...]:
        """A variance from v values raises the tail at c by about exp(c ** 4 / (4 v))."""
        if self.limit is None or self.variance != "local":
            return ()
        values = len(self.weights) * (2 if self.side in ("both", "max") else 1)
        if self.limit.critical_value(0.05) ** 4 / (4 * values) < 1.5:
            return ()
        return ("the limit rejects too often with the variance of so narrow a window; resample",)


def _read_kernel(kernel: object) -> tuple[Callable[[FloatArray], FloatArray], FloatArray]:
    """The kernel as a function, and its coefficients if it is one of the paper's polynomials."""
    if callable(kernel):
        return lambda t: _checks.curve("kernel", kernel, t), np.zeros(0)
    name = _checks.one_of("kernel", kernel, _POLYNOMIALS, "a function")
    coefficients = np.array(_POLYNOMIALS[name], dtype=np.float64)
    return lambda t: np.asarray(np.polyval(coefficients[::-1], t)), coefficients


def _known_variances(variance: object, n: int, bandwidth: int) -> FloatArray:
    if _checks.is_number(variance):
        return np.array([_checks.positive("variance", variance)])
    values = read_numbers(variance, "variance", _checks.MAX_LENGTH + 1)
    if values.shape not in ((n,), (n + 1,)):
        raise ValueError(
            f"variance has shape {values.shape}; give one value for each of the {n} observations."
        )
    values = np.concatenate([np.ones(n + 1 - len(values)), values])
    used = values[bandwidth : n - bandwidth + 1]
    bad = np.flatnonzero(~((used > 0) & np.isfinite(used)))
    if bad.size:
        raise ValueError(
            f"variance is {used[bad[0]]} at location {bandwidth + bad[0]}; it must be positive "
            "and finite."
        )
    return values


def _read_variance(variance: object, n: int, bandwidth: int) -> dict[str, Any]:
    if isinstance(variance, LocalLongRunVariance):
        _checks.fits("lags", variance.lags, bandwidth, n)
        usual = math.ceil(bandwidth ** (1 / 3)) * (2 if variance.window == "flat-top" else 1)
        lags = variance.lags or min(usual, bandwidth)
        return {"variance": "local", "side": variance.side, "window": variance.window, "lags": lags}
    if not isinstance(variance, str):
        return {"variance": "known", "known": _known_variances(variance, n, bandwidth)}
    name = _checks.one_of("variance", variance, _VARIANCES, "numbers, or a LocalLongRunVariance")
    return (
        {"variance": name} if name in ("global", "local") else {"variance": "local", "side": name}
    )


def plan_mosum(
    shape: tuple[int, ...],
    bandwidth: object,
    kernel: object,
    variance: object,
    scores: object,
    method: object,
    if_independent: str = "global",
) -> MosumPlan:
    n = shape[0]
    _checks.length(n, 5)
    width = check_bandwidth(bandwidth, n)
    chosen = resolve_method(method, n, WITHOUT_FREQUENCY)
    score_name = ""
    if scores is not None:
        score_name = _checks.one_of("scores", scores, ("rank", "normal", "sign", "huber"))

    if variance is None:
        independent = {"permutation": if_independent, "bootstrap": if_independent}
        scaling = {"variance": {**independent, "asymptotic": "local"}.get(chosen.name, "model")}
    else:
        scaling = _read_variance(variance, n, width)
    if score_name and "known" in scaling:
        raise ValueError(
            f"scores={scores!r} have their own variance, so a known one does not apply; "
            "use an estimator such as variance='global'."
        )

    if scaling["variance"] == "model":
        _checks.integer("bandwidth", width, 2, _checks.MAX_FFT_LENGTH // 2)

    function, polynomial = _read_kernel(kernel)
    if not polynomial.size:
        _checks.length(n, 5, _checks.MAX_FFT_LENGTH, "a kernel that is given as a function")
    weights = function(np.arange(1, width + 1) / width)
    if weights.max() < 1e-50:
        raise ValueError(f"kernel is zero at every j / {width}; it must be positive somewhere.")
    limit = None
    if isinstance(chosen, Asymptotic):
        limit = Limit("gumbel", *core.mosum_limit(function(np.linspace(0, 1, 2049)), n / width))
        if not math.isfinite(limit.parameters[1]):
            raise ValueError("kernel is too narrow for method='asymptotic'; use another method.")
    return MosumPlan(chosen, weights, polynomial, score_name, limit, **scaling)  # type: ignore[arg-type]


def omit_from_variance(series: Series, variance: Any, **others: object) -> dict[str, Any]:
    """Take the times that are left out of the series out of an array of variances too."""
    if series.kept is None or isinstance(variance, str) or np.ndim(variance) != 1:
        return {}
    extra = len(variance) - len(series.values)
    if extra not in (0, 1):
        return {}
    return {"variance": read_numbers(variance, "variance", len(variance))[series.kept + extra]}


@planned_by(plan_mosum, TEST_FINDINGS, restate=omit_from_variance)
def mosum_test(
    x: ArrayLike,
    bandwidth: int | float,
    *,
    kernel: Kernel = "uniform",
    variance: Variance | None = None,
    scores: Literal["rank", "normal", "sign", "huber"] | None = None,
    method: Method | str = "sieve",
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int | None = None,
    nan_policy: NanPolicy = "raise",
    progress: bool | None = None,
) -> ChangeTest:
    """Test for any number of changes in the mean, with the moving sums of Hušková and Slabý (2001).

    Parameters
    ----------
    x
        The series.
    bandwidth
        The number of observations on each side of a location, or their fraction of n.
    kernel
        The name of one of the paper's six kernels, or a function on [0, 1].
    variance
        "global"; "local", "left", "right", "min" or "max" for the windows' own; a
        `LocalLongRunVariance`; or the known long-run variance, as a number or as an array whose
        k-th value belongs to location k. None uses a fitted autoregression with the sieve and the
        block methods, "global" with permutation and bootstrap, and "local" with the limit.
    scores
        Replace the values by scores that resist outliers.
    method
        "sieve", "permutation", "bootstrap", "block", "block-permutation" or "asymptotic", or the
        object that holds its options. The default allows autocorrelation.
    n_resamples, rng, workers, nan_policy, progress
        See `help(breakstat)`.

    Examples
    --------
    >>> result = bs.mosum_test(bs.datasets.nile(), 20, rng=1)
    >>> result.last_before, result.pvalue < 0.01
    (1898, True)
    """
    series = read_series(x, nan_policy)
    variance = omit_from_variance(series, variance).get("variance", variance)
    plan = plan_mosum(series.shape, bandwidth, kernel, variance, scores, method)
    return analyse(plan, series, n_resamples, rng, workers, progress)
