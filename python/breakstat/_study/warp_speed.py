"""One resample a repetition, pooled over its case: Giacomini, Politis and White (2013)."""

from collections.abc import Callable, Sized
from typing import Any

from .._options.methods import Asymptotic
from .._procedures.registry import find_procedure
from .._runtime.backend import core
from .._types import Columns


def _obstacle(procedure: Callable[..., Any]) -> str | None:
    if (known := find_procedure(procedure)) is None:
        return "it is not one of breakstat's tests or a functools.partial of one"
    ours, keywords = known
    if not ours.is_test:
        return f"{ours.name} needs all its resamples for each series, and only a test does not"
    if getattr(ours.read(keywords)[0], "method", None) == Asymptotic():
        return "method='asymptotic' draws no resamples"
    return None


def check_warp_speed(
    procedures: dict[str, Callable[..., Any]], stop_above: float | None, metrics: Sized
) -> None:
    if len(metrics):
        raise ValueError(
            "metrics do not apply beside warp_speed=True, under which no single series is tested."
        )
    if stop_above is not None:
        raise ValueError(
            f"stop_above={stop_above} does not apply beside warp_speed=True, which draws a single "
            "resample; leave it out."
        )
    for name, procedure in procedures.items():
        if obstacle := _obstacle(procedure):
            raise ValueError(
                f"warp_speed=True does not apply to procedure {name!r}: {obstacle}. Run it in a "
                "study of its own, where the same rng gives it the same series."
            )


def with_pooled_pvalues(columns: Columns) -> Columns:
    if "resampled" not in columns:  # Every repetition failed.
        return columns
    return columns | {"pvalue": core.pooled_pvalues(columns["statistic"], columns["resampled"])}
