"""A live monitor: its updates, its labels and its file."""

import io
import json
import os
import pickle
import zipfile
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat.simulate import ARMA

watch = partial(bs.Monitor, horizon=200, alpha=0.01, n_resamples=199, rng=1)
VALUES = ARMA(0.5).with_change(200, mean=8).with_season(12, 3)(300, rng=1)
INDEXES = {
    "days": pd.date_range("2020", periods=300),
    "business days": pd.bdate_range("2020", periods=300),
    "hours with a zone": pd.date_range("2020-10-20", periods=300, freq="h", tz="Europe/Paris"),
    "month ends": pd.date_range("1990", periods=300, freq=pd.offsets.MonthEnd()),
    "periods": pd.period_range("1990", periods=300, freq="M"),
    "years": pd.Index(np.arange(1700, 2000)),
    "decimal years": pd.Index(1990 + np.arange(300) / 12),
    "durations": pd.timedelta_range(0, periods=300, freq="15min"),
    "dates as text": pd.date_range("2020", periods=300).strftime("%Y-%m-%d"),
    "day first": pd.date_range("2020", periods=300).strftime("%d/%m/%Y"),
    "month first": pd.date_range("1990", periods=300, freq="MS").strftime("%m/%d/%y"),
    "weeks": pd.date_range("2018", periods=300, freq="7D").strftime("%G%V").astype(int),
    "weeks as text": pd.date_range("2018", periods=300, freq="7D").strftime("%G-%V"),
    "years as text": pd.Index(np.arange(1700, 2000)).astype(str),
    "Unix seconds": pd.Index(np.arange("1990", "2015", 1, "M8[M]").astype("M8[s]").astype(int)),
    "names": pd.Index([f"build {j}" for j in range(300)]),
}
every_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)


def saved(monitor):
    return monitor.__getstate__()["saved"]


@pytest.fixture
def dated():
    monitor = watch(pd.Series(VALUES, INDEXES["days"])[:120], period=12)
    monitor.update(VALUES[120:130], INDEXES["days"][120:130])
    return monitor


@settings(max_examples=20)
@given(cuts=st.lists(st.integers(0, 180), max_size=6), aspect=st.sampled_from(["mean", "variance"]))
def test_any_split_gives_the_same_bits(cuts, aspect):
    whole, pieces, singles = (watch(VALUES[:120], changes_in=aspect) for _ in range(3))
    state = whole.update(VALUES[120:])
    for part in np.split(VALUES[120:], sorted(cuts)):
        pieces = pickle.loads(pickle.dumps(pieces))
        pieces.update(part)
    for value in VALUES[120:]:
        singles.update(value)
    assert pieces.state == singles.state == state
    assert saved(pieces) == saved(singles) == saved(whole)


@every_index
def test_it_agrees_with_the_replay_for_any_labels(index, tmp_path):
    series = pd.Series(VALUES, index)
    options = {"period": 12, "trend": "steady"}
    monitor = watch(series.iloc[:120], **options)
    monitor.update(series.iloc[120:190])
    for label, value in series.iloc[190:].items():
        monitor.save(tmp_path / "monitor")
        monitor = bs.Monitor.load(tmp_path / "monitor")
        state = monitor.update(value, label)
    replayed = bs.sequential_test(series, 120, **watch.keywords, **options).to_dict()
    assert state.to_dict().items() <= replayed.items()
    assert (state.location, state.first_after) == (200, index[200])
    assert monitor.restart().state.n_seen == 100


def test_an_alarm_stays_as_it_was_raised():
    monitor = watch(VALUES[:120])
    raised = monitor.update(VALUES[120:220])
    later = monitor.update(VALUES[:96] - 50)
    assert raised.alarm
    assert raised.n_seen == 220
    assert (later.alarm_at, later.jump, later.direction) == (raised.alarm_at, raised.jump, "up")
    with pytest.raises(AttributeError):
        later.alarm = False


def test_dates_and_missing_values_keep_the_season_in_step(dated):
    days = INDEXES["days"]
    skipping = watch(pd.Series(VALUES, days)[:120], period=12, nan_policy="omit")
    skipping.update(VALUES[120:130])
    skipping.update(None)
    skipping.update([np.nan] * 5)
    by_date, by_count = (
        dated.update(VALUES[136:200], days[136:200]),
        skipping.update(VALUES[136:200]),
    )
    assert by_date.evidence == pytest.approx(by_count.evidence)
    assert (by_date.n_seen, by_count.n_seen, by_date.alarm) == (194, 200, False)


@pytest.mark.parametrize(
    ("values", "labels", "error", "message"),
    [
        ([1, np.inf], None, ValueError, "infinity, first inf at position 1"),
        (np.inf, None, ValueError, "infinity"),
        (np.nan, None, ValueError, "nan_policy='omit'"),
        (np.zeros(191), None, ValueError, "room for 190 more"),
        ("1.5", None, TypeError, "text"),
        (np.zeros((3, 2)), None, ValueError, "one series"),
        (1.0, "2020-05-09", ValueError, "2020-05-09 is not after 2020-05-09"),
        ([1, 2], ["2020-06-02", "2020-06-01"], ValueError, "06-01 is not after 2020-06-02"),
        ([1, 2], ["2020-06-01"], ValueError, "1 entries"),
        (1.0, "soon", ValueError, "do not go with"),
        (1.0, pd.NaT, ValueError, "missing"),
        (1.0, pd.Timestamp("2021", tz="UTC"), ValueError, "time zone"),
    ],
)
def test_a_bad_update_leaves_no_trace(values, labels, error, message, dated):
    before = saved(dated)
    with pytest.raises(error, match=message):
        dated.update(values, labels)
    assert saved(dated) == before


def test_an_update_may_cross_the_start_of_summer_time():
    days = pd.date_range(end="2021-03-29", periods=122, tz="Europe/Berlin")
    expected, monitor = (watch(pd.Series(VALUES[:120], days[:120])) for _ in range(2))
    expected.update([0.0, 1.0], days[120:])
    monitor.update([0.0, 1.0], ["2021-03-28T00:00+01:00", "2021-03-29T00:00+02:00"])
    assert saved(monitor) == saved(expected)


def test_integers_stay_dates_or_counts_as_in_the_history():
    days = pd.date_range("2020", periods=120).strftime("%Y%m%d").astype(int)
    with pytest.raises(ValueError, match=r"20211301.*those before were dates"):
        watch(pd.Series(VALUES[:120], days)).update(0.0, 20211301)
    counted = watch(pd.Series(VALUES[:120], np.arange(201864, 202104, 2)))
    assert counted.update(0.0, 202104).remaining == counted.horizon - 1


def test_the_horizon_holds_for_single_values_and_dates_follow_unlabelled_ones(dated):
    dated.update(VALUES[130:133])
    with pytest.raises(ValueError, match="not after the last value"):
        dated.update(1.0, INDEXES["days"][132])
    assert dated.update(np.zeros(187)).remaining == 0
    with pytest.raises(ValueError, match=r"restart\(\)"):
        dated.update(1.0)


def test_a_history_that_is_not_stable_gets_a_warning(rng):
    with pytest.warns(bs.BreakstatWarning, match="first 200 values, from 2020-07-19 on"):
        watch(pd.Series(VALUES, INDEXES["days"]), period=12)
    with pytest.warns(bs.BreakstatWarning, match="pass trend='steady'"):
        watch(rng.normal(size=200) + np.arange(200) / 10)


def test_restart_learns_the_new_regime():
    monitor = watch(VALUES[:120], direction="up")
    monitor.update(VALUES[120:215])
    with pytest.raises(ValueError, match=r"15 values from position 200.*needs 27"):
        monitor.restart()
    monitor.update(VALUES[215:280])
    renewed = monitor.restart(rng=1)
    assert saved(renewed) == saved(watch(VALUES[200:280], direction="up", period=12))
    assert not renewed.update(VALUES[280:]).alarm


def test_the_plot_marks_the_alarm_and_the_threshold(dated):
    state = dated.update(VALUES[130:], INDEXES["days"][130:])
    upper, lower = dated.plot().figure.axes
    lines = {line.get_label(): line for line in [*upper.lines, *lower.lines]}
    assert lines["alarm"].get_xdata()[0] == state.alarm_label
    assert lines["threshold"].get_ydata()[0] == state.threshold
    assert len(lines["history"].get_ydata()) == 120
    plt.close("all")


def rewritten(content, **fields):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        new.writestr("header.json", json.dumps(json.loads(old.read("header.json")) | fields))
        for name in old.namelist()[1:]:
            new.writestr(name, old.read(name))
    return buffer.getvalue()


def test_a_newer_or_foreign_file_is_refused_and_left(dated, tmp_path):
    path = tmp_path / "monitor"
    for content, message in [
        (rewritten(saved(dated), version=3), r"newer format 3.*upgrade"),
        (rewritten(saved(dated), norm={"deviation": float("nan")}), "damaged"),
        (saved(dated)[:-30], "damaged"),
        (b"date,value", "no saved monitor"),
    ]:
        path.write_bytes(content)
        for use in (bs.Monitor.load, dated.save):
            with pytest.raises(ValueError, match=message):
                use(path)
        assert path.read_bytes() == content


def test_a_damaged_byte_is_named_or_does_no_harm(dated, tmp_path):
    content, path, refused = saved(dated), tmp_path / "monitor", []
    for position in range(0, len(content), 7):
        path.write_bytes(
            content[:position] + bytes([content[position] ^ 4]) + content[position + 1 :]
        )
        try:
            opened = bs.Monitor.load(path)
        except ValueError as error:
            refused.append(str(error))
        else:
            assert saved(opened) == content
    assert len(refused) > len(content) / 10
    assert all("damaged" in message for message in refused)


def test_a_failed_save_keeps_the_old_file(dated, tmp_path, monkeypatch):
    path = tmp_path / "monitor"
    dated.save(path)
    before = path.read_bytes()
    dated.update(1.0)

    def fail(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space"):
        dated.save(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_the_stored_sample_of_format_1_opens_and_goes_on():
    monitor = bs.Monitor.load(Path(__file__).parent / "data" / "monitor-format-1.zip")
    deaths = np.log(bs.datasets.road_deaths())
    assert (monitor.state.n_seen, monitor.period, monitor.horizon) == (93, 12, 60)
    assert (monitor.state.evidence, monitor.state.threshold) == pytest.approx(
        (-1.35589305, 2.42098381)
    )
    state = monitor.update(deaths[165:])
    assert (str(state.first_after), str(state.alarm_label), state.direction) == (
        "1983-01",
        "1983-05",
        "down",
    )


@pytest.mark.filterwarnings("ignore:The history follows a trend")  # These 60 values seem to.
def test_restart_keeps_the_times_where_some_labels_are_missing(dated):
    days = INDEXES["days"]
    dated.update(VALUES[135:180], days[135:180])
    twin = pickle.loads(pickle.dumps(dated))
    dated.update(VALUES[180])
    twin.update(VALUES[180], days[180])
    ours, theirs = (monitor.restart(60, rng=1) for monitor in (dated, twin))
    with pytest.raises(ValueError, match="is not after"):
        ours.update(1.0, days[100])
    expected = theirs.update(VALUES[190:], days[190:])
    assert pickle.loads(pickle.dumps(ours)).update(VALUES[190:], days[190:]) == expected
    assert expected.first_after == days[200]


def test_labels_of_other_libraries_keep_their_time():
    hours = INDEXES["hours with a zone"]
    series = pd.Series(VALUES, hours)
    ours, theirs = (watch(series.iloc[:120], period=12) for _ in range(2))
    assert ours.update(VALUES[120:], pl.Series(hours[120:])) == theirs.update(series.iloc[120:])

    array = xr.DataArray(VALUES, {"time": INDEXES["days"]})
    monitor = watch(array[:120], period=12)
    monitor.update(array[120], array.time[120])
    monitor.update(array[121])
    with pytest.raises(ValueError, match="is not after"):
        monitor.update(array[121])
