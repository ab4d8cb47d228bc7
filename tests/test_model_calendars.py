"""The calendars of cftime have their own seasons and their own dates."""

import cftime
import numpy as np
import pytest
import xarray as xr

import breakstat as bs
from breakstat._input import read_series


@pytest.mark.parametrize("year", [1, 850, 2000, 4000])
@pytest.mark.parametrize(
    ("calendar", "step", "period"), [("noleap", 5, 73), ("360_day", 1, 360), ("360_day", 30, 12)]
)
def test_a_model_calendar_has_its_season_in_any_year(calendar, step, period, year):
    rows = np.arange(4 * period)
    times = cftime.num2date(step * rows, f"days since {year:04}-01-01", calendar)
    values = 3 * np.sin(2 * np.pi * rows / period) + np.random.default_rng(1).normal(size=len(rows))
    result = bs.segment(xr.DataArray(values, {"time": times}), n_resamples=19, rng=1)
    assert result.period == period
    assert "a yearly pattern" in repr(result)


def in_calendar(times, wave, rng):
    return xr.DataArray(3 * np.sin(wave) + rng.normal(size=len(wave)), {"time": times})


@pytest.mark.parametrize(("year", "day"), [(180, 1), (1480, 25), (1560, 28)])
def test_months_of_the_julian_centuries_are_evenly_spaced(rng, year, day):
    rows = np.arange(600)
    times = [cftime.DatetimeGregorian(year + k // 12, 1 + k % 12, day) for k in rows]
    x = in_calendar(times, np.pi * rows / 6, rng)
    assert read_series(x, "raise").clock[:2] == (None, "a month")
    result = bs.intervention_test(x, f"{year + 20:04}-01-{day + 1:02}", method="asymptotic")
    assert result.locations == [241]


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "julian", "standard"])
def test_dates_are_found_between_the_noon_stamps_of_a_model_calendar(rng, calendar):
    times = cftime.num2date(0.5 + np.arange(400), "days since 1001-01-01", calendar)
    x = in_calendar(times, np.zeros(400), rng)
    for at, until in ("1001-06-01", "1001-07"), ("1 June 1001", "July 1001"):
        change = bs.intervention_test(x, at, until=until, method="asymptotic").changes[0]
        assert change.first_after.timetuple()[:4] == (1001, 6, 1, 12)
        assert times[change.end].timetuple()[:4] == (1001, 8, 1, 12)


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_hours_of_a_model_calendar_have_their_daily_season(rng, calendar):
    times = cftime.num2date(np.arange(500), "hours since 2001-02-20", calendar)
    x = in_calendar(times, np.pi * np.arange(500) / 12, rng)
    assert "a daily pattern (period=24)" in repr(bs.segment(x, n_resamples=19, rng=1))
