"""The kernel and the variance of a scan with moving sums of one bandwidth."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input import Series, open_container, read_numbers
from .._runtime.backend import core
from .._types import Curve, FloatArray
from .curves import evaluate
from .influences import Influences
from .methods import Asymptotic, Method, for_core, refuse_known_variance
from .mosum import SIDES, LocalLongRunVariance, local_for_core
from .scores import check_scores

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
_KERNEL_POINTS = 2049  # For the integrals in the limit.


def _read_kernel(kernel: object) -> tuple[Callable[[FloatArray], FloatArray], tuple[int, ...]]:
    """The kernel as a function, and its coefficients if it is one of the paper's polynomials."""
    if callable(kernel):
        return partial(evaluate, "kernel", kernel), ()
    coefficients = _checks.choice("kernel", kernel, _POLYNOMIALS, "a function")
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


def _read_variance(variance: object, n: int, bandwidth: int) -> core.MosumVariance:
    kinds = core.VarianceKind
    if variance is None:
        _checks.integer("bandwidth", bandwidth, 2, _checks.MAX_FFT_LENGTH // 2)
        return core.MosumVariance(kind=kinds.MODEL)
    if isinstance(variance, LocalLongRunVariance):
        _checks.fits("lags", variance.lags, bandwidth, n)
        return local_for_core(variance, bandwidth)
    if not isinstance(variance, str):
        return core.MosumVariance(kind=kinds.KNOWN, known=_known_variances(variance, n, bandwidth))
    name = _checks.one_of("variance", variance, _VARIANCES, "numbers, or a LocalLongRunVariance")
    kind = kinds.GLOBAL if name == "global" else kinds.LOCAL
    return core.MosumVariance(kind=kind, side=SIDES.get(name, core.Side.BOTH))


def plan_scan(
    n: int,
    width: int,
    kernel: object,
    variance: object,
    scores: object,
    method: Method,
    if_independent: str,
    influences: Influences,
) -> core.MosumPlan:
    """`if_independent` is the variance that None stands for under permutation and bootstrap."""
    if variance is None:
        usual = {"permutation": if_independent, "bootstrap": if_independent, "asymptotic": "local"}
        variance = usual.get(method.name)
    scaling = _read_variance(variance, n, width)
    refuse_known_variance(method, scaling.kind == core.VarianceKind.KNOWN)
    scoring = check_scores(scores, n, scaling.kind == core.VarianceKind.KNOWN)

    function, polynomial = _read_kernel(kernel)
    weights = function(np.arange(1, width + 1) / width)
    if weights.max() < 1e-50:
        raise ValueError(f"kernel is zero at every j / {width}; it must be positive somewhere.")
    limit = None
    if isinstance(method, Asymptotic):
        limit = core.mosum_limit(function(np.linspace(0, 1, _KERNEL_POINTS)), n / width)
        if not math.isfinite(limit.shift):
            raise ValueError("kernel is too narrow for method='asymptotic'; use another method.")
    return core.MosumPlan(
        kernel=core.Kernel(weights=weights, polynomial=polynomial),
        variance=scaling,
        scores=scoring,
        method=for_core(method),
        limit=limit,
        influences=influences.in_core,
    )


def check_kernel_size(kernel: object, n: int) -> None:
    if callable(kernel):
        _checks.length(n, 0, _checks.MAX_FFT_LENGTH, "a kernel that is given as a function")


def omit_from_variance(series: Series, variance: Any) -> dict[str, Any]:
    """Take the times that are left out of the series out of an array of variances too."""
    given = open_container(variance, "variance", _checks.MAX_LENGTH + 1)
    extra = given.extent[0] - len(series.values) if len(given.extent) == 1 else None
    return (
        {"variance": given.read()[series.kept + extra]}
        if series.kept is not None and extra in (0, 1)
        else {}
    )
