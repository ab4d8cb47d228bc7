"""The public `Monitor`."""

import math
import os
import threading
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._input.clock import MOST_STEPS
from .._options.influences import Period
from .._options.methods import Bootstrap, Method, Sieve, read_method, with_tuning
from .._plot.monitoring import Course
from .._procedures.sequential import (
    SHORTEST_HISTORY,
    Direction,
    SequentialOptions,
    check_rule,
    replay,
)
from .._results.base import format_label, format_report
from .._results.monitoring import MonitorState, describe_alarm
from .._runtime.files import read_replaceable, write_over
from .._types import Axes, FloatArray, NanPolicy, Seed
from .archive import Content, Settings, pack, start_watcher, unpack
from .updates import Resumed, read_history, read_update


class Monitor:
    r"""Watch new values for a change, with a bounded chance of a false alarm.

    The monitor learns the level, the season and the noise from a history, and is calibrated once by
    resampling. It warns if the history itself seems to hold a change.

    Parameters
    ----------
    history
        A stretch without a change, of at least 20 values. A few hundred are better.
    horizon
        The largest number of new values that the monitor will take.
    alpha
        The chance of any false alarm within the horizon.
    changes_in
        What to watch: "mean" or "variance".
    direction
        "both", or "up" or "down" to watch only for a rise or a fall.
    min_jump
        A jump of the mean that is too small to matter, in the unit of the data. The monitor then
        watches for a mean that lies further than this from what it expects. So `alpha` also bounds
        the chance of an alarm after a smaller jump. A jump only just above `min_jump` takes long to
        detect.
    trend
        "steady" expects the straight line of the history to continue, and "none" a constant level.
    period
        A season to allow for. See `help(breakstat)`.
    method
        "sieve" or `Sieve(order)` allows for autocorrelation. "bootstrap" assumes independent noise.
    nan_policy
        "raise" refuses missing values. With "omit" they only let time pass, and count towards the
        horizon.
    n_resamples, rng, workers, progress
        See `help(breakstat)`.

    Notes
    -----
    Each new value gets a score, which for the mean is its prediction error, clipped to resist
    outliers. Let :math:`Z_w` be the sum of the latest :math:`w` scores in standard deviations, and
    :math:`H` the horizon. With `direction="both"`, an alarm is raised once the evidence

    .. math:: \max_w \left( |Z_w| - \sqrt{2 \log(H / w)} \right)

    exceeds a threshold found by resampling. The windows have :math:`w = 4, 6, 8, 12, \dots` values.
    Because of the clipping, even a huge jump takes about six values to detect.

    The noise must go on as in the history. A history that is short compared with the memory of the
    noise gives too many false alarms. A large jump in the mean also raises an alarm for the
    variance.

    Examples
    --------
    >>> flow = bs.datasets.nile()
    >>> monitor = bs.Monitor(flow[:25], horizon=75, rng=1)
    >>> monitor.update(flow[25:30]).alarm
    False
    >>> state = monitor.update(flow[30:50])
    >>> state.alarm_label, state.first_after, state.direction
    (1915, 1899, 'down')
    """

    def __init__(
        self,
        history: ArrayLike,
        *,
        horizon: int,
        alpha: float = 0.05,
        changes_in: Literal["mean", "variance"] = "mean",
        direction: Direction = "both",
        min_jump: float | None = None,
        trend: Literal["none", "steady"] = "none",
        period: Period = "auto",
        method: Method | str = "sieve",
        n_resamples: int = 999,
        rng: Seed = None,
        workers: int | None = None,
        nan_policy: NanPolicy = "raise",
        progress: bool | None = None,
    ) -> None:
        series, calendar = read_history(history, nan_policy)
        rule = check_rule(changes_in, direction, horizon, min_jump)
        rows, horizon = len(series.values), rule.horizon
        plan = SequentialOptions(
            history=rows,
            horizon=horizon,
            alpha=alpha,
            changes_in=changes_in,
            direction=direction,
            min_jump=min_jump,
            trend=trend,
            period=period,
            method=read_method(method, SequentialOptions.methods),
        ).plan(series)
        run = plan.prepare(n_resamples, rng, workers)
        learnt, baseline = replay(plan, series, run, progress)
        settings = Settings(
            history=rows,
            horizon=horizon,
            alpha=learnt.alpha,
            changes_in=changes_in,
            direction=direction,
            trend=trend,
            period=learnt.period,
            method=learnt.method.name,
            order=len(baseline.norm.autoregression),
            order_chosen=getattr(learnt.method, "chosen", False),
            n_resamples=run.n_resamples,
            nan_policy=nan_policy,
            min_jump=rule.min_jump or None,
            report=learnt._setup(),
        )
        watcher = start_watcher(settings, baseline, series.values, series.times())
        self._open(Content(settings, baseline, watcher, calendar))

    def _open(self, content: Content) -> None:
        self._content, self._settings, self._watcher = content, content.settings, content.watcher
        self._end = content.settings.history + content.settings.horizon
        self._alarm: dict[str, Any] = {}
        self._lock = threading.RLock()

    @property
    def state(self) -> MonitorState:
        """What the monitor has found so far, as a `MonitorState`."""
        with self._lock:
            content, rows = self._content, self._watcher.rows()
            aspect = self._settings.changes_in
            self._alarm = self._alarm or describe_alarm(
                self._watcher, aspect, content.calendar.label
            )
            return MonitorState(
                **self._alarm,
                evidence=self._watcher.latest(),
                threshold=content.baseline.threshold,
                n_seen=rows,
                remaining=self._end - rows,
                changes_in=aspect,
            )

    @property
    def horizon(self) -> int:
        """The largest number of new values that the monitor will take."""
        return self._settings.horizon

    @property
    def alpha(self) -> float:
        """The chance of any false alarm within the horizon."""
        return self._settings.alpha

    @property
    def min_jump(self) -> float | None:
        """The jump of the mean that is too small to matter, or None."""
        return self._settings.min_jump

    @property
    def period(self) -> float | tuple[float, ...] | None:
        """The period or periods of the season that was fitted, or None."""
        period: float | list[float] | None = self._settings.period
        return tuple(period) if isinstance(period, list) else period

    @property
    def method(self) -> Method:
        """The method, with the order that was chosen."""
        order, is_chosen = self._settings.order, self._settings.order_chosen
        sieve = with_tuning(Sieve(None if is_chosen else order), order)
        return sieve if self._settings.method == sieve.name else Bootstrap()

    def update(self, values: ArrayLike | None, labels: Any = None) -> MonitorState:
        """Take one new value or many.

        The state is the same however the values are split among the calls. A call that raises an
        error leaves it unchanged.

        Parameters
        ----------
        values
            A number or a series. Its index, if it has one, gives the labels.
        labels
            A label or a list of them, in place of an index. Dates tell a season and a trend how
            much time has passed. A value without a label comes one step after the last.

        Returns
        -------
        MonitorState
            The state after the last value.
        """
        with self._lock:
            is_plain = labels is None and self._watcher.rows() < self._end
            if is_plain and isinstance(values, float) and math.isfinite(values):
                self._watcher.add_one(values)
            else:
                self._add(*read_update(values, labels, self._settings.nan_policy))
            return self.state

    def _add(self, values: FloatArray, labels: Any) -> None:
        watcher, calendar, start = self._watcher, self._content.calendar, self._watcher.rows()
        if len(values) > self._end - start:
            raise ValueError(
                f"The horizon of {self.horizon:,} values has room for {self._end - start:,} more, "
                f"and not for {len(values):,}. Beyond it alpha would not hold; use restart(), "
                "or make a new Monitor."
            )
        if labels is None or not len(values):
            return watcher.add(values, ())
        entry = calendar.check(labels)
        if entry.times is not None:
            if calendar.label(start - 1) is None and entry.times[0] <= watcher.last_time():
                raise ValueError(
                    f"The label {format_label(labels[0])} is not after the last value, which had "
                    "none and was taken to come one step after that before it."
                )
            if not np.abs(entry.times).max() < MOST_STEPS:
                raise ValueError(f"The label {format_label(labels[-1])} lies too far ahead.")
        watcher.add(values, () if entry.times is None else entry.times)
        return calendar.add(start, entry)

    def restart(self, start: int | None = None, **options: Any) -> "Monitor":
        """Make a new monitor, whose history is the values seen from `start` on.

        After an alarm, go on updating until the new regime has enough values to learn from.

        Parameters
        ----------
        start
            The number of values to leave out, counted from the start of the history. None is the
            alarm's `location`, or 0 if there was no alarm.
        **options
            Keywords of `Monitor` to change. The others stay as they are, and so does the season's
            period.

        Returns
        -------
        Monitor
            The new monitor. This one is unchanged.
        """
        with self._lock:
            state, values = self.state, self._watcher.values()
            first = (state.location or 0) if start is None else start
            first = _checks.integer("start", first, 0, len(values))
            calendar = self._content.calendar.since(first)
            past: Any = Resumed(values[first:], self._watcher.times()[first:], calendar)
        needed = max(SHORTEST_HISTORY, 0 if "period" in options else _two_cycles(self.period))
        if (count := np.count_nonzero(~np.isnan(values[first:]))) < needed:
            has_room = state.remaining >= needed - count
            advice = "go on updating" if has_room else "make a new Monitor once you have them"
            raise ValueError(
                f"There are {count} values from position {first} on, and a new history needs "
                f"{needed}; {advice}{', or pass period=None' * (needed > SHORTEST_HISTORY)}."
            )
        kept = ("horizon", "alpha", "changes_in", "direction", "trend", "n_resamples", "nan_policy")
        usual = {name: getattr(self._settings, name) for name in kept}
        if options.get("changes_in") != "variance":
            usual["min_jump"] = self.min_jump
        usual |= {"period": self.period or "auto", "method": self.method}
        return Monitor(past, **usual | options)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the history, the new values and any alarm, and below them the evidence.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that show the series.
        """
        with self._lock:
            state, watcher = self.state, self._watcher
            labels = self._content.calendar.index(state.n_seen)
            course = Course(watcher.values(), watcher.expected(), watcher.evidence(), labels)
        return state._plot(ax, course, self._settings.history)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the monitor to a file that every later release can open.

        The file is written completely or not at all.

        Parameters
        ----------
        path
            The file. An existing one is replaced only if it is empty or holds a monitor that this
            release can read, and it keeps its permissions. A symbolic link is followed.
        """
        if old := read_replaceable(Path(path)):
            unpack(old, str(path))
        write_over(Path(path), self.__getstate__()["saved"])

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Monitor":
        """Open a saved monitor.

        Parameters
        ----------
        path
            A file that `save` wrote.

        Returns
        -------
        Monitor
            The monitor, in the state in which it was saved.

        Raises
        ------
        ValueError
            If the file is damaged, or has a newer format.
        """
        monitor = cls.__new__(cls)
        monitor._open(unpack(Path(path).read_bytes(), str(path)))
        return monitor

    def __getstate__(self) -> dict[str, bytes]:
        with self._lock:
            return {"saved": pack(self._content)}

    def __setstate__(self, stored: dict[str, bytes]) -> None:
        self._open(unpack(stored["saved"], "This pickle"))

    def __repr__(self) -> str:
        title, rows = self.state._report()
        return format_report(title, [*rows, *self._settings.report])


def _two_cycles(period: float | tuple[float, ...] | None) -> int:
    return 0 if period is None else math.ceil(2 * np.max(period)) + 3
