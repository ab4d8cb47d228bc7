"""Reads the values and the labels of an update."""

from collections.abc import Sized
from typing import Any

import numpy as np

from .. import _checks
from .._input.containers import read_numbers
from .._input.labels import find_index
from .._input.values import complete_rows, library_of
from .._runtime.extras import import_extra
from .._types import FloatArray
from .calendar import unless_row_numbers


def read_update(given: Any, labels: Any, nan_policy: str) -> tuple[FloatArray, Any]:
    is_single = (
        isinstance(given, str)
        or not isinstance(given, Sized)
        or getattr(given, "shape", None) == ()
    )
    values = read_numbers([given] if is_single else given, "values", _checks.MAX_LENGTH)
    if values.shape[1:] not in ((), (1,)):
        raise ValueError(f"values has shape {values.shape}, but a monitor watches one series.")
    values = values.reshape(-1)
    complete_rows(values, nan_policy, "values")
    if labels is None:
        return values, None if is_single else unless_row_numbers(find_index(given))
    if np.ndim(labels) == 0 or (is_single and isinstance(labels, tuple)):
        labels = [labels]
    if not hasattr(labels, "is_monotonic_increasing") or hasattr(labels, "iloc"):
        is_pandas = library_of(labels) == "pandas"
        labels = import_extra("pandas", "frame").Index(labels) if is_pandas else _as_array(labels)
    if len(labels) != len(values):
        raise ValueError(f"labels has {len(labels)} entries, but there are {len(values)} values.")
    return values, labels


def _as_array(labels: Any) -> Any:
    is_nested = len(labels) and isinstance(next(iter(labels)), tuple)
    return np.fromiter(labels, object) if is_nested else np.asarray(labels)
