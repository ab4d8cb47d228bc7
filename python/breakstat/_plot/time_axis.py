"""Where observations lie along an axis, which pandas may draw on too."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.labels import as_times
from .._input.times import decode_dates
from .._runtime.extras import import_extra
from .._types import Axes
from .text import literal

_NARROW_INCHES = 4  # Below this, matplotlib's usual number of dates overlap.
_DRAWABLE = np.array(["0002", "9999"], "datetime64[us]")


def _pandas_frequency(ax: Axes) -> Any:
    """pandas notes the frequency on axes where it draws a regular index in units of its own."""
    shared = ax.get_shared_x_axes().get_siblings(ax)
    return next(filter(None, (getattr(other, "freq", None) for other in shared)), None)


def _count_periods(times: NDArray[Any], zone: Any, frequency: Any) -> NDArray[Any]:
    """pandas's coordinates for dates: the periods since 1970, by the local clock."""
    pandas = import_extra("pandas", "frame")
    local = pandas.DatetimeIndex(times, tz="UTC").tz_convert(zone).tz_localize(None)
    # An axis of 15 minutes counts single minutes.
    unit = getattr(frequency, "freqstr", frequency).lstrip("0123456789")
    if unit == "B":  # pandas deprecates periods of business days.
        days = local.to_numpy("datetime64[D]")
        counts = np.busday_count("1970-01-01", days)
        shares = np.is_busday(days) * ((local - local.normalize()) / pandas.Timedelta(days=1))
    else:
        periods = local.to_period(unit)
        counts = periods.asi8
        shares = (local - periods.start_time) / ((periods + 1).start_time - periods.start_time)
    # Observations that share a period spread over it; a month's end alone stands for its month.
    return np.asarray(counts if np.diff(counts).all() else counts + shares)


def _as_dates(ax: Axes, times: NDArray[Any]) -> NDArray[Any]:
    """An axis that has units gets numbers, since dates would replace pandas's converter."""
    if ax.xaxis.have_units():
        return np.asarray(import_extra("matplotlib.dates", "plot").date2num(times))
    return times


def _can_be_drawn(dates: NDArray[Any]) -> bool:
    """matplotlib knows the years 1 to 9999, and its margins and ticks reach past the data."""
    margin = (dates[-1] - dates[0]) / 4
    return bool(_DRAWABLE[0] <= dates[0] - margin and dates[-1] + margin < _DRAWABLE[1])


def _as_years(dates: NDArray[Any]) -> NDArray[Any]:
    years = dates.astype("datetime64[Y]")
    length = (years + np.timedelta64(1, "Y")).astype(dates.dtype) - years
    return np.asarray(1970 + years.astype(np.int64) + (dates - years) / length)


def _shows_rows(ax: Axes, n: int) -> bool:
    """Whether n values were drawn here by their position, as bars or without their index."""
    return np.array_equal(np.round(ax.dataLim.intervalx), [0, n - 1])


class TimeAxis:
    """Observations and locations, at the place where pandas would draw the same index."""

    def __init__(self, ax: Axes, labels: Any, n: int) -> None:
        self.title = str(getattr(labels, "name", None) or "")
        self._zone = getattr(labels, "tz", None)  # The times themselves are in UTC.
        self._shows_dates = False
        self._row_names: Any = None
        self.observations = times = self._place(ax, labels, n)
        # A change lies half-way between its two observations.
        between = times[:-1] + (times[1:] - times[:-1]) / 2
        self.locations: NDArray[Any] = np.concatenate([times[:1], between, times[-1:]])

    def _place(self, ax: Axes, labels: Any, n: int) -> NDArray[Any]:
        times = None if labels is None else as_times(labels)
        if times is not None and (ax.xaxis.have_units() or not ax.has_data()):
            times = decode_dates(times)  # As numbers, a year's months would lie in a heap.
        is_pandas = hasattr(labels, "is_monotonic_increasing")
        if times is None:
            if is_pandas and labels.dtype.kind in "iu" and labels.is_monotonic_increasing:
                self.title = "index"
                return np.asarray(labels, dtype=np.int64)
        elif times.dtype.kind == "M":
            if frequency := _pandas_frequency(ax):
                return _count_periods(times, self._zone, frequency)
            if not _shows_rows(ax, n):
                dates = times.astype("datetime64[us]")
                if _can_be_drawn(dates):
                    self._shows_dates = True
                    return _as_dates(ax, dates)
                self.title = "year"
                return _as_years(dates)
        elif times.dtype.kind == "m":
            if _pandas_frequency(ax):
                unit = getattr(ax.xaxis.get_major_formatter(), "unit", "ns")
                return np.asarray(times / np.array(1, f"timedelta64[{unit}]"))
        elif not _shows_rows(ax, n) or round(times[0]) == 0:
            return times

        if _shows_rows(ax, n):
            return np.arange(n)
        if is_pandas and labels.dtype.kind not in "iu":
            self._row_names = labels
            return np.arange(n)
        self.title = "observation"
        return np.arange(1, n + 1)

    def label(self, ax: Axes) -> None:
        ax.set_xlabel(literal(self.title))
        if self._shows_dates:
            dates = import_extra("matplotlib.dates", "plot")
            is_narrow = ax.bbox.width < _NARROW_INCHES * ax.figure.dpi
            ticks = {"minticks": 2, "maxticks": 5} if is_narrow else {}
            locator = dates.AutoDateLocator(tz=self._zone, **ticks)
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=self._zone))
        elif self._row_names is not None:
            ticker = import_extra("matplotlib.ticker", "plot")
            ax.xaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
            ax.xaxis.set_major_formatter(self._name_row)

    def _name_row(self, row: float, _: object) -> str:
        return literal(self._row_names[int(row)]) if 0 <= row < len(self._row_names) else ""
