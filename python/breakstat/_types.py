"""Type names that several modules share."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

# An annotation must be a real name even where its library is not installed, since `help` and
# `inspect` evaluate it.
if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from pandas import DataFrame as DataFrame
    from xarray import Dataset as Dataset
else:
    Axes = type("Axes", (), {"__module__": "matplotlib.axes"})
    DataFrame = type("DataFrame", (), {"__module__": "pandas"})
    Dataset = type("Dataset", (), {"__module__": "xarray"})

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
