"""Reads a history, and the values and the labels of an update."""

from collections.abc import Sized
from typing import Any, NamedTuple

import numpy as np

from .._input import Series, open_container, read_series
from .._input.clock import Clock
from .._input.values import complete_rows, library_of
from .._procedures.sequential import LONGEST_HISTORY
from .._runtime.extras import import_extra
from .._types import FloatArray
from .calendar import Calendar, unless_row_numbers


class Resumed(NamedTuple):
    """Rows that a monitor has seen, as the history of another."""

    values: FloatArray
    times: FloatArray
    calendar: Calendar


def read_history(history: Any, nan_policy: object) -> tuple[Series, Calendar]:
    if not isinstance(history, Resumed):
        series = read_series(open_container(history, "history", LONGEST_HISTORY), nan_policy)
        calendar = Calendar(series.clock.ruler)
        if (labels := unless_row_numbers(series.labels)) is not None:
            calendar.add(0, calendar.check(labels))
        return series, calendar
    series, calendar = (
        read_series(open_container(history.values, "history"), nan_policy),
        history.calendar,
    )
    series.labels = calendar.index(len(history.values))
    if calendar.ruler is not None:
        series.clock = series.clock._replace(times=history.times)
    elif calendar.last is None:  # It takes its labels for names, whatever they look like.
        series.clock = Clock()
    return series, calendar


def read_update(given: Any, labels: Any, nan_policy: str) -> tuple[FloatArray, Any]:
    is_single = _is_single(given)
    container = open_container([given] if is_single else given, "values")
    values = container.read()
    if values.shape[1:] not in ((), (1,)):
        raise ValueError(f"values has shape {values.shape}, but a monitor watches one series.")
    values = values.reshape(-1)
    if complete_rows(values, "omit", "values") is not None and nan_policy == "raise":
        raise ValueError(
            f"values has a missing value (NaN) at position {np.argmax(np.isnan(values))}; leave it "
            "out, or make the monitor with nan_policy='omit'."
        )
    if labels is None and not is_single:
        return values, unless_row_numbers(container.index)
    if labels is None and (labels := _scalar_date(given)) is None:
        return values, None
    index = _as_index(labels, _is_single(labels) or (is_single and isinstance(labels, tuple)))
    if len(index) != len(values):
        raise ValueError(f"labels has {len(index)} entries, but there are {len(values)} values.")
    return values, index


def _is_single(item: Any) -> bool:
    is_scalar_array = getattr(item, "shape", None) == ()
    return is_scalar_array or isinstance(item, str) or not isinstance(item, Sized)


def _scalar_date(value: Any) -> Any:
    """One value of an xarray keeps its date as a coordinate."""
    coords = value.coords.values() if library_of(value) == "xarray" else ()
    dates = [coord for coord in coords if coord.dtype.kind == "M"]
    return dates[0] if len(dates) == 1 else None


def _as_index(labels: Any, is_single: bool) -> Any:
    library = library_of(labels)
    if library == "xarray":
        return np.atleast_1d(labels.values)
    # NumPy would drop the time zone of polars.
    items = [labels] if is_single else labels.to_list() if library == "polars" else labels
    first = next(iter(items), None)
    if "pandas" in (library, library_of(first)):
        return import_extra("pandas", "frame").Index(items)
    return np.fromiter(items, object) if isinstance(first, tuple) else np.asarray(items)
