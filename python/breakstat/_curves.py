"""A user's weight or kernel as plain numbers, for results that must pickle although it may not."""

from typing import Any

import numpy as np

from ._types import Curve


class Recorder:
    """Stands in for the function, and notes each value that it gives."""

    def __init__(self, function: Curve) -> None:
        self._function = function
        self._seen = [np.zeros((2, 0))]

    def __call__(self, t: Any) -> Any:
        points = np.array(t)
        values = self._function(t)
        self._seen.append(np.reshape(np.broadcast_arrays(points, values), (2, -1)))
        return values

    def table(self) -> dict[str, Any]:
        points, values = np.hstack(self._seen)
        return {"points": points, "values": values}


def replay(table: dict[str, Any]) -> Curve:
    """The function again: exact at the points of the table, and linear between them."""
    points, first = np.unique(table["points"], return_index=True)
    return lambda t: np.interp(t, points, table["values"][first])
