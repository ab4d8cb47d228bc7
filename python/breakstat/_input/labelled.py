"""An array with a time index that needs no pandas."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class LabelledArray(np.ndarray[Any, np.dtype[np.float64]]):
    """A NumPy array with an `index`, which survives forward slices and elementwise arithmetic.

    Parameters
    ----------
    values
        The observations, with time along axis 0.
    index
        An array with a label for each row, or None.
    columns
        The names of the columns, if there are several. `array[name]` then picks one.
    """

    index: NDArray[Any] | None = None
    columns: tuple[str, ...] | None = None

    def __new__(
        cls, values: ArrayLike, index: NDArray[Any] | None, columns: tuple[str, ...] | None = None
    ) -> "LabelledArray":
        array = np.array(values).view(cls)
        array.index, array.columns = index, columns
        return array

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and self.columns is not None:
            if key not in self.columns:
                raise KeyError(f"No column is named {key!r}; use one of {self.columns}.")
            return LabelledArray(np.asarray(self)[:, self.columns.index(key)], self.index)
        result = super().__getitem__(key)
        if self.index is not None and isinstance(key, slice) and (key.step or 1) > 0:
            result.index, result.columns = self.index[key], self.columns
        return result

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        if array.shape != self.shape or context is None:
            return np.asarray(array)[()]
        result = array.view(LabelledArray)
        result.index, result.columns = self.index, self.columns
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return LabelledArray, (np.asarray(self), self.index, self.columns)

    def copy(self, order: Any = "C") -> "LabelledArray":
        return LabelledArray(self, self.index, self.columns)

    def __copy__(self) -> "LabelledArray":
        return self.copy()

    def __deepcopy__(self, memo: object, /) -> "LabelledArray":
        return self.copy()

    def astype(self, *arguments: Any, **keywords: Any) -> Any:
        return LabelledArray(super().astype(*arguments, **keywords), self.index, self.columns)
