"""Plots on axes that pandas draws on too. pandas's own line says where each value belongs."""

import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from support import ignore_drift

pytestmark = ignore_drift

N, CHANGE = 60, 36
VALUES = np.random.default_rng(1).normal(size=N) + 8 * (np.arange(N) >= CHANGE)
UNEVEN = pd.to_timedelta(np.cumsum(1 + np.arange(N) ** 2 % 5), "D")
dates = partial(pd.date_range, "2000-01-01", periods=N)
OFFSETS = [pd.offsets.MonthEnd(), pd.offsets.QuarterEnd(), pd.offsets.YearEnd()]
FREQUENCIES = ["ms", "s", "15min", "h", "6h", "D", "2D", "B", "W", "MS", "QS", "YS", *OFFSETS]
INDEXES = {
    **{str(freq): dates(freq=freq) for freq in FREQUENCIES},
    **{f"periods {f}": pd.period_range("2000", periods=N, freq=f) for f in ("h", "M", "Q", "Y")},
    "inferred": pd.DatetimeIndex(dates(freq="MS").to_numpy()),
    "hours in Tokyo": dates(freq="h", tz="Asia/Tokyo"),
    "days in Tokyo": dates(freq="D", tz="Asia/Tokyo"),
    "clocks go forward": pd.date_range("2021-03-27", periods=N, freq="h", tz="Europe/Berlin"),
    "clocks go back": pd.date_range("2021-10-30", periods=N, freq="h", tz="Europe/Berlin"),
    "irregular": pd.Timestamp("2000") + UNEVEN,
    "irregular in Tokyo": pd.Timestamp("2000", tz="Asia/Tokyo") + UNEVEN,
    "timedeltas": pd.timedelta_range("1h", periods=N, freq="min"),
    "irregular timedeltas": UNEVEN,
    "rows": pd.RangeIndex(N),
    "later rows": pd.RangeIndex(100, 100 + N),
    "years": pd.Index(1900 + np.arange(N)),
    "names": pd.Index([f"lot {i}" for i in range(N)]),
}
every_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
CALLS = [bs.cusum_test, bs.distribution_test, bs.locate_change, bs.segment]


def analyse(series, call=bs.cusum_test):
    return call(series, n_resamples=39, rng=1)


def places(line):
    return line.get_xydata()[:, 0]


def assert_same_places(found, expected):
    step = np.median(np.diff(expected))
    np.testing.assert_allclose(found, expected, rtol=0, atol=step / 100)


@every_index
def test_plot_lies_on_the_line_that_pandas_drew(index):
    series = pd.Series(VALUES, index)
    ax = series.plot()
    formatter = ax.xaxis.get_major_formatter()
    analyse(series).plot(ax)
    ax.figure.canvas.draw()
    theirs, ours, _, change = map(places, ax.lines)
    assert_same_places(ours, theirs)
    assert theirs[CHANGE - 1] < change[0] < theirs[CHANGE]
    lower = ax.figure.axes[1]
    assert_same_places(places(lower.lines[0])[1:-1], (theirs[1:] + theirs[:-1]) / 2)
    if hasattr(ax, "freq"):
        assert lower.xaxis.get_major_formatter() is formatter


@every_index
@pytest.mark.filterwarnings("ignore:This axis already has a converter")  # As after any dates.
def test_pandas_draws_on_our_line(index):
    series = pd.Series(VALUES, index)
    ax = analyse(series).plot()
    assert plt.gca() is ax
    series.plot(ax=ax)
    ax.figure.canvas.draw()
    assert_same_places(places(ax.lines[-1]), places(ax.lines[0]))
    assert any(label.get_text() for label in ax.figure.axes[1].get_xticklabels())


@pytest.mark.parametrize("call", [*CALLS, "density", "duration"])
def test_every_plot_stays_within_the_months_of_pandas(call):
    series = pd.Series(VALUES, INDEXES["MS"])
    ax = series.plot()
    if call in CALLS:
        analyse(series, call).plot(ax)
    else:
        table = pd.DataFrame({k: np.roll(VALUES, -k) for k in (4, 8, 12, 16)}, series.index)
        result = bs.batch(bs.autoregression_test, table, alternative="epidemic", n_resamples=39)
        (result.plot if call == "density" else result.plot_duration)(ax, alpha=1)
    ax.figure.canvas.draw()
    for panel in ax.get_shared_x_axes().get_siblings(ax):
        assert 360 <= panel.dataLim.x0 < panel.dataLim.x1 <= 419  # Months since 1970.


def test_days_spread_over_the_months_of_pandas():
    ax = pd.Series(VALUES, INDEXES["MS"]).plot()
    analyse(pd.Series(VALUES, INDEXES["D"])).plot(ax)
    assert_same_places(places(ax.lines[1]), [*360 + np.arange(31) / 31, *361 + np.arange(29) / 29])


@pytest.mark.parametrize("index", ["MS", "years"])
def test_plot_follows_values_that_were_drawn_by_position(index):
    series = pd.Series(VALUES, INDEXES[index])
    ax = analyse(series).plot(series.plot(use_index=False))
    assert_same_places(places(ax.lines[1]), np.arange(N))


def test_a_secondary_axis_moves_with_its_twin():
    series = pd.Series(VALUES, INDEXES["MS"])
    left = series.plot()
    right = series.plot(secondary_y=True)
    analyse(series).plot(left)
    assert left.get_position().bounds == right.get_position().bounds


@pytest.mark.parametrize("freq", ["ms", "s", "min", "h", "D", "W", "MS", "YS"])
def test_a_narrow_axis_has_few_dates(freq):
    _, ax = plt.subplots(figsize=(3, 3))
    for n in (8, 13, 25, 40, 60):
        ax.clear()
        analyse(pd.Series(VALUES, dates(freq=freq))[:n], bs.locate_change).plot(ax)
        assert 1 <= len(ax.get_xticks()) <= 9


def test_an_array_is_drawn_by_the_number_of_the_observation():
    assert_same_places(places(analyse(VALUES).plot().lines[0]), np.arange(1, N + 1))


def test_named_rows_keep_their_names_in_a_pickled_figure():
    figure = analyse(pd.Series(VALUES, INDEXES["names"])).plot().figure
    assert pickle.loads(pickle.dumps(figure)).axes[0].xaxis.get_major_formatter()(3) == "lot 3"


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_titles_stay_on_the_figure_and_apart(layout):
    series = pd.Series(VALUES, INDEXES["hours in Tokyo"])
    figure, axes = plt.subplots(2, 2, figsize=(6, 5), layout=layout)
    for call, ax in zip(CALLS, axes.flat, strict=True):
        analyse(series, call).plot(ax)
    figure.canvas.draw()
    boxes = [ax.title.get_window_extent() for ax in axes.flat]
    for box in boxes:
        assert figure.bbox.count_contains(box.corners()) == 4
        assert box.count_overlaps(boxes) == 1
