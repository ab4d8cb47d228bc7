"""A monitor reads new dates as it read those of its history, also once it has been saved."""

import datetime
import os
import pickle
import time
import zoneinfo
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from dateutil import tz

import breakstat as bs

DATA = Path(__file__).parent / "data"
watch = partial(bs.Monitor, horizon=500, alpha=0.01, n_resamples=199, rng=1)
NOISE = np.random.default_rng(1).normal(size=800)
DAYS = pd.date_range("2021-01-01", periods=200)
WEEKLY = pd.Series(NOISE[:200] + 5 * (DAYS.day_of_week == 5), DAYS)
WEEKS = pd.date_range("2019-12-30", periods=200, freq="7D")


def reopened(monitor):
    return pickle.loads(pickle.dumps(monitor))


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"])
def test_text_keeps_the_order_of_the_history(form):
    text = WEEKLY.set_axis(DAYS.strftime(form))
    ours, theirs = watch(text[:60]), watch(WEEKLY[:60])
    for k in range(61, 130, 3):
        ours = reopened(ours)
        state = ours.update(text.iloc[k], text.index[k])
        assert state.evidence == theirs.update(WEEKLY.iloc[k], DAYS[k]).evidence
    assert ours.period == 7
    with pytest.raises(ValueError, match="is not after"):
        ours.update(0.0, text.index[122])


def test_text_in_the_other_order_is_refused():
    monitor = watch(WEEKLY.set_axis(DAYS.strftime("%d/%m/%Y"))[:60])
    with pytest.raises(ValueError, match=r"03/13/2021.*cannot be read as day first"):
        monitor.update(0.0, "03/13/2021")


@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), DAYS.astype(str), DAYS.date])
def test_text_after_other_dates_must_show_its_order(index):
    monitor, twin = (watch(WEEKLY.set_axis(index)[:60]) for _ in range(2))
    with pytest.raises(ValueError, match="'04/03/2021' is 2021-03-04 or 2021-04-03"):
        monitor.update(0.0, "04/03/2021")
    monitor.update(0.0, "13/03/2021")
    twin.update(0.0, index[71])
    assert reopened(monitor).update(0.0, "04/05/2021") == twin.update(0.0, index[123])


def test_labels_after_a_history_without_any_stay_names():
    monitor = watch(NOISE[:60])
    monitor.update(0.0, "01/02/2021")
    assert monitor.update(0.0, "1.2.10").n_seen == 62


@pytest.mark.parametrize(("form", "kind", "error"), [("%G%V", int, 0), ("%G.%V", float, 1e-12)])
def test_a_counter_proves_to_be_weeks_at_new_year(form, kind, error):
    rising = pd.Series(NOISE[:200] + np.arange(200), WEEKS)
    numbered = rising.set_axis(WEEKS.strftime(form).astype(kind))
    ours, theirs = (watch(x.iloc[:40], trend="steady") for x in (numbered, rising))
    for k in range(40, 120):
        ours = reopened(ours)
        state = ours.update(numbered.iloc[k : k + 1])
    assert abs(state.evidence - theirs.update(rising.iloc[40:120]).evidence) <= error


@pytest.fixture
def in_berlin():
    before = os.environ.get("TZ")
    os.environ["TZ"] = "Europe/Berlin"
    time.tzset()
    yield
    os.environ.pop("TZ") if before is None else os.environ.update(TZ=before)
    time.tzset()


def from_file():
    paths = (Path(folder, "Europe", "Berlin") for folder in zoneinfo.TZPATH)
    with next(filter(Path.exists, paths)).open("rb") as file:
        return tz.tzfile(file, "our zone")


ZONES = {
    "gettz": lambda: tz.gettz("Europe/Berlin"),
    "tzlocal": tz.tzlocal,
    "tzfile": from_file,
    "tzstr": lambda: tz.tzstr("CET-1CEST,M3.5.0,M10.5.0/3"),
    "zoneinfo": lambda: zoneinfo.ZoneInfo("Europe/Berlin"),
    "pytz": lambda: pytest.importorskip("pytz").timezone("Europe/Berlin"),
}


@pytest.mark.usefixtures("in_berlin")
@pytest.mark.parametrize("name", ZONES)
def test_a_daily_cycle_follows_summer_time_in_any_kind_of_zone(name):
    hours = pd.date_range("2021-03-15", periods=700, freq="h", tz="Europe/Berlin")
    named = pd.Series(NOISE[:700] + 20 * (hours.hour == 8), hours)
    zone = ZONES[name]()
    labels = [hour.astimezone(zone) for hour in hours.tz_convert(datetime.UTC).to_pydatetime()]
    # pandas holds dates in a `tzstr` only as objects.
    series = named.set_axis(pd.Index(labels, dtype=object if name == "tzstr" else None))
    state = reopened(watch(series[:240], period=24)).update(series[240:])
    assert state == watch(named[:240], period=24).update(named[240:])
    assert not state.alarm


def test_updates_may_lie_over_292_years_after_the_first_date():
    dates = pd.DatetimeIndex(np.arange("1700", "2200", 200, "M8[D]").astype("M8[ns]"))[:700]
    values = NOISE[:700] + np.arange(700)
    dated, plain = (watch(x[:200], trend="steady") for x in (pd.Series(values, dates), values))
    state = reopened(dated).update(values[200:], dates[200:])
    assert state.evidence == plain.update(values[200:]).evidence


# The labels of the stored monitors, which have seen the first 60 values of `NOISE`.
RELEASED = {
    "text": DAYS.strftime("%d/%m/%Y"),
    "weeks": WEEKS.strftime("%G%V").astype(int),
    "digits": DAYS.strftime("%Y%m%d").astype(int),
    "floats": DAYS.strftime("%Y%m%d").astype(float),
    "unix": pd.Index(np.arange("1990", "2007", 1, "M8[M]").astype("M8[s]").astype(int))[:200],
}


@pytest.mark.parametrize(
    ("name", "evidence"),
    [
        ("text", -1.55296388),
        ("weeks", -1.57622506),
        ("digits", -1.55296388),
        ("floats", -1.63819843),
        ("unix", -1.5526105),
    ],
)
def test_a_monitor_of_format_1_goes_on_as_in_its_release(name, evidence):
    monitor = bs.Monitor.load(DATA / "monitors-0.2.0" / f"{name}.zip")
    for value, label in zip(NOISE[60:130], RELEASED[name][60:130], strict=True):
        monitor = reopened(monitor)
        state = monitor.update(value, label)
    assert state.evidence == pytest.approx(evidence)
    assert monitor.restart(rng=1).update(0.0, RELEASED[name][130]).n_seen == 131


def test_the_stored_sample_of_format_2_opens_and_goes_on():
    monitor = bs.Monitor.load(DATA / "monitor-format-2.zip")
    assert (monitor.state.n_seen, monitor.period) == (60, 7)
    state = monitor.update(WEEKLY.iloc[90:102].to_numpy() + 9, DAYS[90:102].strftime("%d/%m/%Y"))
    assert (state.first_after, state.direction) == ("01/04/2021", "up")


def test_a_fixed_offset_does_not_become_the_zone_that_it_is_named_after():
    zone = datetime.timezone(datetime.timedelta(hours=1), "CET")
    hours = pd.date_range("2024-03-10", periods=800, freq="h", tz=zone)
    load = pd.Series(NOISE + 10 * np.sin(np.pi * np.arange(800) / 12), hours)
    monitor = reopened(watch(load[:400]))
    assert not monitor.update(load[400:]).alarm


@pytest.mark.parametrize(
    ("name", "start", "frequency"),
    [
        ("A-JUN", "1950-01-01", pd.offsets.YearEnd(month=6)),
        ("H", "2020-01-01", pd.offsets.Hour()),
        ("15T", "2020-01-01", pd.offsets.Minute(15)),
    ],
)
def test_periods_that_an_older_pandas_named_go_on(name, start, frequency):
    monitor = bs.Monitor.load(DATA / "monitors-pandas-2.1" / f"{name}.zip")
    periods = pd.period_range(start, periods=80, freq=frequency)
    monitor.update(pd.Series(50.0, periods[60:]))
    assert monitor.state.first_after == periods[60]
