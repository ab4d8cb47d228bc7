"""Every channel of every trial on its own: Muhsal (2013), section 4.3."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _checks
from .._input import read_table
from .._plot.batches import plot_densities
from .._results.base import Result, hidden
from .._runtime.backend import core
from .._runtime.extras import import_extra
from .._types import Axes, DataFrame, FloatArray, IntArray
from .result import BatchResult
from .runner import open_batch, read_call, run_batch

_MOST_LISTED = 16


def _share(pvalues: FloatArray, alpha: float) -> FloatArray:
    """Along the last axis, of those that are not NaN."""
    with np.errstate(invalid="ignore"):
        return np.asarray((pvalues <= alpha).sum(axis=-1) / (~np.isnan(pvalues)).sum(axis=-1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChannelTable(Result):
    """A test of each channel in each trial.

    Attributes
    ----------
    pvalue, location
        The result of each test, in arrays of shape (channels, trials). A test that failed has NaN
        and -1.
    adjusted_pvalue
        The p-values, adjusted for the false discovery rate among the channels of each trial.
    channels, trials
        Their names, or their numbers.
    together
        For `autoregression_test`, and with `pool=True`: the batch that tests all channels of each
        trial together.

    Notes
    -----
    `result[channel, trial]` is the full result of one test. Both indices are positions.
    """

    channels: tuple[Any, ...]
    trials: tuple[Any, ...]
    pvalue: FloatArray
    adjusted_pvalue: FloatArray
    location: IntArray
    together: BatchResult | None
    _each: BatchResult = hidden()

    def __getitem__(self, position: tuple[int, int]) -> Any:
        if not isinstance(position, tuple) or len(position) != 2:
            raise TypeError(f"{position!r} must be a pair: result[channel, trial].")
        numbers = np.arange(self.pvalue.size).reshape(self.pvalue.shape, order="F")
        return self._each[int(numbers[tuple(map(operator.index, position))])]

    def summary(self, alpha: float = 0.05) -> DataFrame:
        """Tabulate, for each channel, the share of the trials with a change.

        This is the form of Tables 4.2 to 4.7 in Muhsal (2013).

        Parameters
        ----------
        alpha
            The level of the tests, and the false discovery rate.

        Returns
        -------
        pandas.DataFrame
            A row for each channel. `uncorrected` is the share of p-values up to `alpha`, and `fdr`
            is that of the adjusted ones.
        """
        names, uncorrected, fdr = zip(
            *self._shares(_checks.probability("alpha", alpha)), strict=True
        )
        pandas = import_extra("pandas", "frame")
        frame: DataFrame = pandas.DataFrame(
            {"uncorrected": uncorrected, "fdr": fdr}, index=pandas.Index(names, name="channel")
        )
        return frame

    def to_frame(self) -> DataFrame:
        """A row for each channel of each trial, with all findings."""
        frame = self._each.to_frame()
        frame["adjusted_pvalue"] = self.adjusted_pvalue.ravel(order="F")
        frame.index = import_extra("pandas", "frame").MultiIndex.from_product(
            [self.trials, self.channels], names=["trial", "channel"]
        )
        return frame

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Draw the density of each channel's significant changes over time.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        alpha
            The false discovery rate. Only tests with an adjusted p-value of at most `alpha` count.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        chosen = self.adjusted_pvalue <= _checks.number("alpha", alpha, 0, 1, "(]")
        found = {
            f"{name} ({kept.sum()})": locations[kept]
            for name, locations, kept in zip(self.channels, self.location, chosen, strict=True)
        }
        table, title = self._each._table, f"Changes in each channel, in {len(self.trials):,} trials"
        return plot_densities(ax, table.labels, len(table.values), found, title)

    def _shares(self, alpha: float) -> list[tuple[Any, float, float]]:
        shares = (_share(p, alpha).tolist() for p in (self.pvalue, self.adjusted_pvalue))
        rows = list(zip(self.channels, *shares, strict=True))
        if self.together is not None:  # With one test in a trial there is nothing to adjust.
            share = float(_share(self.together.pvalue, alpha))
            rows.append(("together", share, share))
        return rows

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [(str(name), f"{raw:<9.0%}  {fdr:.0%}") for name, raw, fdr in self._shares(0.05)]
        if len(self.channels) > _MOST_LISTED:
            rows[_MOST_LISTED : len(self.channels)] = [("...", "see summary()")]
        title = f"Share of {len(self.trials):,} trials with a change, by {self._each._title}"
        return title, [("Channel", "p <= 0.05  at a false discovery rate of 5%"), *rows]


def batch_by_channel(
    procedure: Callable[..., Any], data: ArrayLike, **keywords: Any
) -> ChannelTable:
    """Test each channel of each trial on its own, and control false discoveries within each trial.

    Parameters
    ----------
    procedure
        One of breakstat's tests, or a `functools.partial` of one.
    data
        The recordings, of shape (n, channels, trials).
    **keywords
        The test's keywords. A matrix among them must be one for a single channel.

    Returns
    -------
    ChannelTable
        The p-value and the location for each channel in each trial.

    Notes
    -----
    This follows Muhsal (2013), section 4.3. The p-values are adjusted among the channels of one
    trial, and not across the trials. A weak change that many channels share is easier to find by
    testing them together, with `pool=True` or `autoregression_test`.

    References
    ----------
    - Muhsal, B. (2013). Change-Point Methods for Multivariate Autoregressive Models and Multiple
      Structural Breaks in the Mean.
    - Benjamini and Hochberg (1995), for the false discovery rate.

    Examples
    --------
    >>> data = np.random.default_rng(1).normal(size=(100, 3, 20))
    >>> data[50:, 1] += 2
    >>> result = bs.batch_by_channel(bs.cusum_test, data, rng=1)
    >>> float(result.summary().fdr[1])
    0.95
    """
    ours, own, shared = read_call(procedure, keywords)
    if not ours.is_test:
        raise ValueError(f"procedure={ours.name} is not a test; use one, or breakstat.batch.")
    source = open_batch(own, shared, data)
    table = read_table(source, shared.nan_policy, True, shared.sample_size, shared.repeats)
    if table.values.ndim != 3 or len(table.shape) > 1:
        raise ValueError(
            f"data has shape {source.shape}; use (n, channels, trials), or for the channels "
            "of one trial breakstat.batch."
        )
    each = run_batch(ours, own, shared, table.by_channel(shared.nan_policy))

    def arranged(column: NDArray[Any]) -> NDArray[Any]:
        return column.reshape(table.values.shape[1:], order="F")

    pvalue, outline = arranged(each.pvalue), table.outline()
    return ChannelTable(
        channels=tuple(map(outline.channel_name, range(len(pvalue)))),
        trials=table.names or tuple(range(len(table))),
        pvalue=pvalue,
        adjusted_pvalue=np.column_stack([core.adjust_pvalues(trial, trial) for trial in pvalue.T]),
        location=arranged(getattr(each, "location", np.full(len(each), -1))),
        together=run_batch(ours, own, shared, table) if own.takes_channels else None,
        _each=each,
    )
