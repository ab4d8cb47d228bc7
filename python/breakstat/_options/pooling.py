"""What `pool` and sample sizes go with."""

import math
from collections.abc import Mapping
from typing import Literal, TypeAlias

from .. import _checks
from .._input import Series
from .methods import OF_RESIDUALS, RESAMPLE_IN_TIME, Method, Sieve

MAX_LENGTH = 1_000_000  # Each thread holds whole resamples.
MAX_SCORES = 20_000_000
_MOST_CORRELATED = 30
OtherAspect: TypeAlias = Literal[
    "coefficients",
    "variance",
    "mean-and-variance",
    "distribution",
    "autoregression",
    "season",
    "correlation",
]
"""What may change besides the mean."""
# What `segment` can look for, each with the most scores that it has for a value.
ASPECTS = {
    "mean": 1,
    "coefficients": 1,
    "variance": 1,
    "mean-and-variance": 2,
    "distribution": 4,
    "autoregression": 6,
    "season": 1,
    "correlation": 1,
}


def check_scores_fit(
    shape: tuple[int, ...], each: int, option: str, longest: int = MAX_LENGTH
) -> None:
    """`each` is the number of scores for each value."""
    _checks.length(shape[0], 6, longest, option)
    if math.prod(shape) * each > MAX_SCORES:
        raise ValueError(
            f"x has shape {shape}, past the limit of {MAX_SCORES // each:,} values for "
            f"{option}; analyse it in parts, or average neighbouring values."
        )


def check_pairs_fit(shape: tuple[int, ...]) -> None:
    """For a search of the correlations, which has scores for each pair of channels."""
    if len(shape) == 1 or shape[1] > _MOST_CORRELATED:
        raise ValueError(
            f"x has shape {shape}, but changes_in='correlation' needs 2 to {_MOST_CORRELATED} "
            "columns, with time along the first axis."
        )
    check_scores_fit(shape, max(shape[1] // 2, 1), "changes_in='correlation'")


def refuse_beside(option: str, obstacles: Mapping[str, object]) -> None:
    """`obstacles` has the words for each other option, and whether it was given."""
    for name, is_given in obstacles.items():
        if is_given:
            raise ValueError(f"{name} does not apply beside {option}; leave one of them out.")


def not_in_time(method: Method) -> dict[str, object]:
    return {f"method={method.name!r}": method.name not in RESAMPLE_IN_TIME}


def not_shared(method: Method) -> dict[str, object]:
    """What cannot give several channels the same draws."""
    if method.name in OF_RESIDUALS:
        return {}
    return not_in_time(method) | {"wild=False": isinstance(method, Sieve) and method.wild is False}


def check_weighing(series: Series, obstacles: Mapping[str, object]) -> bool:
    """Whether to use the sample sizes. The means of repeats do without them where they must."""
    if series.sizes is None or (series.bounds is not None and any(obstacles.values())):
        return False
    refuse_beside("sample_size", obstacles)
    check_scores_fit(series.shape, 1, "sample sizes")
    return True
