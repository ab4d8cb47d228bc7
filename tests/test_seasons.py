"""Sharp patterns, cycles of a series' own, and changes in the shape of a season."""

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift
from twins.noise import ar1

T = np.arange(364)
DAYS = pd.date_range("2022-01-03", periods=364)
WEEK = 50 + 8 * (T % 7 < 5)
MOVED = np.where(T < 210, 0, np.where(T % 7 < 5, 4, -10))  # The weekly total stays.


def search(data, **options):
    return bs.batch(bs.segment, data, n_resamples=99, confidence_level=None, rng=1, **options)


def office(count, unit):
    times = pd.date_range("2025-03-03", periods=count, freq=unit)
    return pd.Series(5.0 * ((times.day_of_week < 5) & (times.hour >= 9) & (times.hour < 17)), times)


@pytest.mark.parametrize(
    ("count", "unit", "location"),
    [(20_160, "min", None), (20_160, "min", 13_000), (1344, "h", 840), (40_000, "h", 25_000)],
)
def test_office_hours_fit_and_leave_a_step_in_sight(count, unit, location, rng):
    mean = office(count, unit) + 2 * (np.arange(count) >= (location or count))
    result = bs.segment(mean + rng.normal(size=count), alpha=0.01, rng=1)
    np.testing.assert_allclose(result.locations, [location] if location else [], atol=5)
    assert np.std(result.fitted - mean) < 0.2
    again = bs.segment(result._series.values, period=result.period, alpha=0.01, rng=1)
    np.testing.assert_allclose(again.fitted, result.fitted)


def test_a_test_holds_its_level_beside_office_hours(rng):
    mean = office(1008, "h")
    data = pd.DataFrame(mean.to_numpy()[:, None] + ar1(0.3, 1008, 250, rng), mean.index)
    assert_at_most(bs.batch(bs.cusum_test, data, n_resamples=39, rng=1).pvalue <= 0.05, 0.06)


def test_steps_that_happen_once_make_no_yearly_pattern(rng):
    mean = np.repeat([0, 4, 1, 5], [100, 330, 170, 160])
    days = pd.date_range("2022", periods=760)
    found = search(pd.DataFrame(mean[:, None] + ar1(0, 760, 30, rng), days)).locations
    assert_at_least([len(k) == 3 and np.all(abs(k - [100, 430, 600]) <= 3) for k in found], 0.9)


@pytest.mark.parametrize(("period", "size"), [(37, 3), (23.4, 2), (37.3, 50), (5.5, 2)])
def test_a_smooth_cycle_is_adopted_and_measured_finely(period, size, rng):
    t = np.arange(600)
    mean = size * np.sin(2 * np.pi * t / period) + 1.5 * (t >= 350)
    found = search(mean[:, None] + ar1(0, 600, 60, rng))
    assert_at_least([len(k) == 1 and abs(k[0] - 350) <= 10 for k in found.locations], 0.9)
    # Four times the bound of Cramér and Rao for the frequency of a sine.
    error = 4 * np.sqrt(24 / 600**3) / (2 * np.pi * size)
    assert_at_least(abs(1 / found.period - 1 / period) < error, 0.97)


@pytest.mark.parametrize(
    "shape", [lambda t: 3 * (t // 50 % 2), lambda t: t % 100 / 10, lambda t: abs(t % 200 - 100) / 4]
)
def test_regular_steps_and_ramps_stay_changes(shape, rng):
    result = bs.segment(shape(np.arange(3000)) + rng.normal(size=3000), n_resamples=99, rng=1)
    assert result.period is None
    assert len(result.changes) >= 29


@ignore_drift
def test_noise_with_a_peak_in_its_spectrum_has_no_cycle(rng):
    data = bs.simulate.ARMA([1.3, -0.7]).sample(300, n_series=1500, rng=rng).values
    assert_at_most(np.isfinite(search(data).period), 0.01)


@pytest.mark.parametrize("aspect", ["mean", "season"])
def test_a_new_weekly_pattern_is_found_and_fitted(aspect, rng):
    data = pd.DataFrame((WEEK + MOVED)[:, None] + 3 * rng.normal(size=(364, 60)), DAYS)
    found = search(data, changes_in=aspect)
    assert_at_least([len(k) == 1 and abs(k[0] - 210) <= 5 for k in found.locations], 0.9)
    result = bs.segment(data[0], changes_in=aspect, alpha=0.002, rng=1)
    (change,) = result.changes
    assert (change.kind, change.pvalue, result.pvalue) == ("season", 0.001, 0.001)
    assert change.interval[0] <= 210 <= change.interval[1]
    # Least squares: a mean for each weekday, on each side.
    means = data[0].groupby([T % 7, change.location <= T]).transform("mean")
    np.testing.assert_allclose(result.fitted, means, atol=0.5)
    assert np.std(result.adjusted) == pytest.approx(3, rel=0.12)
    assert "new seasonal pattern" in repr(result)
    assert np.nanargmax(result.path) == pytest.approx(210, abs=3)


def test_changes_of_the_level_and_of_the_season_are_told_apart(rng):
    x = pd.Series(WEEK + MOVED + 12 * (T >= 100) + 3 * rng.normal(size=364), DAYS)
    result = bs.segment(x, alpha=0.002, rng=1)
    assert [change.kind for change in result.changes] == ["jump", "season"]
    np.testing.assert_allclose(result.locations, [100, 210], atol=3)
    assert result.changes[1].jump == 0
    only = bs.segment(x, changes_in="season", alpha=0.002, rng=1)
    np.testing.assert_allclose(only.locations, [210], atol=3)


@pytest.mark.parametrize("aspect", ["mean", "season"])
@pytest.mark.parametrize(("memory", "weekend"), [(0, 1), (0.7, 1), (0, 4)])
def test_a_constant_season_holds_the_level(aspect, memory, weekend, rng):
    noise = ar1(memory, 364, 300, rng) * np.where(T % 7 < 5, 1, weekend)[:, None]
    found = search(pd.DataFrame(WEEK[:, None] + noise, DAYS), changes_in=aspect)
    assert_at_most(found.pvalue <= 0.05, 0.05)


def test_a_season_that_turns_over_is_found_through_the_calendar(rng):
    x = pd.Series(np.where(T < 182, 3, -3) * np.cos(2 * np.pi * T / 7) + rng.normal(size=364), DAYS)
    np.testing.assert_allclose(bs.segment(x, changes_in="season", rng=1).locations, [182], atol=2)


def test_pooled_channels_share_a_change_of_their_seasons(rng):
    data = np.c_[WEEK + MOVED, WEEK, 0 * T] + 3 * rng.normal(size=(364, 3))
    result = bs.segment(data, changes_in="season", pool=True, alpha=0.002, rng=1)
    np.testing.assert_allclose(result.locations, [210], atol=3)
    assert result.changes[0].channel_shares[0] > 0.9


@pytest.mark.parametrize("period", [None, "auto", 100])
def test_a_search_of_the_season_needs_one(period, rng):
    with pytest.raises(ValueError, match="changes_in='season' needs a season"):
        bs.segment(rng.normal(size=364), changes_in="season", period=period)


def test_under_two_years_a_change_may_be_the_season(rng):
    noise, words = rng.normal(size=800), "a yearly season and a change cannot be told apart"
    x = pd.Series(noise + 3 * (np.arange(800) >= 150), pd.date_range("2022", periods=800))
    assert words in repr(bs.segment(x[:400], rng=1))
    assert words not in repr(bs.segment(x, rng=1))
    assert words not in repr(bs.segment(x[150:550], alpha=0.002, rng=1))


@pytest.mark.parametrize("weeks", [3, 4])
def test_a_holiday_in_a_few_weeks_of_office_hours_is_one_episode(weeks, rng):
    mean = office(168 * weeks, "h")
    mean[mean.index.day == 12] = 0
    results = [bs.segment(mean + noise, rng=1) for noise in rng.normal(size=(20, len(mean)))]
    assert_at_least([[(e.start, e.end) for e in r.episodes] == [(225, 233)] for r in results], 0.85)


@ignore_drift
def test_a_daily_shape_makes_no_weekly_one(rng):
    hours = office(840, "h").index
    walks = 0.3 * rng.normal(size=(40, 840)).cumsum(axis=1)
    for shape in (3 * np.sin(np.pi * hours.hour / 12), 5 * (hours.hour >= 9)):
        periods = [bs.segment(pd.Series(shape + x, hours), rng=1).period for x in walks]
        assert_at_least([period == 24 for period in periods], 0.95)


def test_level_and_season_that_change_together_are_one_change(rng):
    t = np.arange(240)
    mean = np.sin(np.pi * t / 6) * (1 + 4 * (t >= 120)) + 3 * (t >= 120)
    results = [bs.segment(mean + noise, alpha=0.01, rng=1) for noise in rng.normal(size=(30, 240))]
    ends = [result.changes[0].interval for result in results if len(result.changes) == 1]
    assert len(ends) >= 25
    assert_at_least([low <= 120 <= high for low, high in ends], 0.95)
    assert "new seasonal pattern" in repr(results[0])
