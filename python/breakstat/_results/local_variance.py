"""The variance that a moving-sum scan divides by."""

from dataclasses import dataclass

from .._input import Series
from .._options.mosum import LocalWindows, local_for_core
from .._plot.checks import plot_variance
from .._runtime.backend import core
from .._types import Axes, FloatArray
from .base import Result, hidden


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScanResult(Result):
    _series: Series = hidden()
    _local: LocalWindows | None = hidden(None)
    _scanned: FloatArray | None = hidden(None)
    """The values without their background, or their scores, unless that is the series itself."""

    @property
    def local_variance(self) -> FloatArray | None:
        """The local variance at the locations 0 ... n, or None if the moving sums use none."""
        if self._local is None:
            return None
        values = self._series.for_core()[0] if self._scanned is None else self._scanned
        path = core.local_variances(values, local_for_core(*self._local), self._local[1])
        return self._series.spread(path)

    def plot_variance(self, ax: Axes | None = None) -> Axes:
        """Draw the series, and below it the local variance, as in Muhsal (2013), Figure 7.5.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that show the series.
        """
        if self._local is None or (path := self.local_variance) is None:
            raise ValueError(
                "This result has no local variance. Pass a single bandwidth and variance='local' "
                "to mosum_test or segment."
            )
        estimator, bandwidth = self._local
        kind = "variance" if estimator.lags == 1 else "long-run variance"
        windows = {
            "both": "both windows",
            "min": "the lower of two windows",
            "max": "the higher of two windows",
        }
        source = windows.get(estimator.side, f"the {estimator.side} window")
        return plot_variance(ax, self._series, path, f"Local {kind} from {source} of {bandwidth}")
