"""Lists of changes, as users and other libraries write them."""

import reprlib
from typing import Any

import numpy as np

from .. import _checks
from .._types import IntArray


def read_locations(given: Any, n: int, name: str) -> IntArray:
    """In order, each once, and without the ends 0 and n."""
    _checks.integer("n", n, 1, 2**52)
    values = np.ravel(sorted(given) if isinstance(given, set) else given)
    if values.size and values.dtype.kind not in "iuf":
        raise TypeError(f"{name}={reprlib.repr(given)} must be a list of locations.")
    if values.size and not (values.min() >= 0 and values.max() <= n and not (values % 1).any()):
        raise ValueError(
            f"{name}={reprlib.repr(given)} must hold whole numbers from 0 to {n}, and no fraction; "
            "count the observations before each change."
        )
    return np.array(sorted(set(values.tolist()) - {0, n}), np.int64)
