"""The result of a test with a user's own statistic."""

from dataclasses import dataclass

from .. import _checks
from .._input import Series
from .._options.methods import Method, Permutation, describe_method, with_tuning
from .._plot.tests import plot_null_distribution
from .._runtime.backend import core
from .._types import Axes, FloatArray
from .base import Result, bulky, format_pvalue, hidden
from .cautions import cautions, too_few_resamples

_UNSCALED = "the test rejects too often unless the statistic studentises itself"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResamplingTest(Result):
    """The result of `resampling_test`.

    Attributes
    ----------
    statistic, pvalue
        Your statistic of the data, and its p-value. The data were studentised first, unless you
        passed `studentise=False`.
    null_distribution
        Your statistic of each resample.
    method, studentise
        The arguments of the call. The method has the order or the block length that was chosen.
    """

    statistic: float
    pvalue: float
    method: Method
    studentise: bool
    null_distribution: FloatArray = bulky()
    _cautions: tuple[str, ...] = hidden()

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value that the statistic must exceed for a p-value of at most `alpha`.

        Parameters
        ----------
        alpha
            The level of the test.

        Returns
        -------
        float
            The critical value.
        """
        return core.upper_quantile(self.null_distribution, _checks.probability("alpha", alpha))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the null distribution, with the statistic and its 5% critical value.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        title = f"Resampling test: {format_pvalue(self.pvalue)}"
        return plot_null_distribution(
            ax, self.null_distribution, self.statistic, self.critical_value(), title
        )

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        found = self.pvalue <= 0.05
        verdict = "evidence of a change" if found else "no evidence of a change at the 5% level"
        method = describe_method(self.method, self.null_distribution)
        rows = [
            ("Result", f"{verdict} ({format_pvalue(self.pvalue)})"),
            ("Statistic", f"{self.statistic:.4g} (5% critical value {self.critical_value():.3g})"),
            ("Method", f"{method}; {'not ' * (not self.studentise)}studentised"),
        ]
        notes = self._cautions + too_few_resamples(self.null_distribution, 0.05)
        return "Resampling test with your statistic", rows + [("Caution", n) for n in notes]


def build_resampling(
    method: Method, studentise: bool, found: core.ResamplingOutcome, series: Series
) -> ResamplingTest:
    is_significant = found.pvalue <= 0.05
    may_mislead = is_significant and not studentise and not isinstance(method, Permutation)
    return ResamplingTest(
        statistic=found.statistic,
        pvalue=found.pvalue,
        method=with_tuning(method, found.tuning),
        studentise=studentise,
        null_distribution=found.null_distribution,
        _cautions=cautions(found, series.shape, is_significant) + (_UNSCALED,) * may_mislead,
    )
