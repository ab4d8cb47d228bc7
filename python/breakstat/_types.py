"""Type names that several modules share."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]

Seed: TypeAlias = (
    int
    | Sequence[int]
    | np.random.SeedSequence
    | np.random.BitGenerator
    | np.random.Generator
    | None
)
NanPolicy: TypeAlias = Literal["raise", "omit"]
Curve: TypeAlias = Callable[[Any], Any]
"""A weight or a kernel: a function on (0, 1) that takes an array, or one number at a time."""

Columns: TypeAlias = dict[str, Any]
"""The core's findings: an array, or a list of arrays, with one entry per series."""
