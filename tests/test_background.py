"""A steady trend, a season and fixed regressors beneath the changes."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from calls import IN_TIME, conclusions
from support import assert_rate, ignore_drift, resamples
from twins.noise import ar1, panel_noise
from twins.regression import residuals, squares, waves

T = np.arange(200)
PROCEDURES = [
    bs.cusum_test,
    bs.locate_change,
    partial(bs.mosum_test, bandwidth=20),
    bs.segment,
    partial(bs.segment, bandwidth=20),
]
_NOISE, _REGRESSOR = ar1(0.4, 200, 2, np.random.default_rng(7)).T
ALL = {"trend": "steady", "period": 12, "regressors": _REGRESSOR}
DESIGN = np.column_stack([np.ones(200), T, waves(T, 12), _REGRESSOR])


def cusum(x):
    left = residuals(x, DESIGN)
    return np.abs(left.cumsum()).max() / left.std(ddof=1) / np.sqrt(len(x))


def test_the_data_and_each_resample_lose_their_background(instruction_set):
    result = bs.cusum_test(_NOISE, method="permutation", n_resamples=7, rng=3, **ALL)
    assert result.statistic == pytest.approx(cusum(_NOISE))
    shuffled = resamples(residuals(_NOISE, DESIGN), bs.Permutation(), 7, 3)
    np.testing.assert_allclose(result.null_distribution, list(map(cusum, shuffled)))


def test_location_and_jump_are_those_of_least_squares(instruction_set):
    y = _NOISE + 1.5 * (T >= 40)
    result = bs.locate_change(y, method="permutation", n_resamples=9, rng=1, **ALL)
    best = min(range(1, 200), key=lambda k: squares(y, DESIGN, k <= T))
    *coefficients, jump = np.linalg.lstsq(np.column_stack([DESIGN, best <= T]), y, rcond=None)[0]
    assert result.location == best
    found = result.jump, result.slope, result.coefficients[0]
    assert found == pytest.approx((jump, coefficients[1], coefficients[-1]))


@ignore_drift
@given(
    st.sampled_from(PROCEDURES),
    st.sampled_from([*IN_TIME, "asymptotic"]),
    st.lists(st.floats(-20, 20), min_size=14, max_size=14),
)
def test_any_background_of_the_given_kind_changes_nothing(call, method, weights):
    call = partial(call, method=method, n_resamples=39, rng=1, **ALL)
    y = _NOISE + 4 * (T >= 130)
    pvalue, *others = conclusions(call(y))
    assert conclusions(call(y + DESIGN @ weights)) == (pytest.approx(pvalue), *others)


@pytest.mark.parametrize(("noise", "most"), [("iid", 0.05), ("ar0.8", 0.075), ("arma", 0.075)])
@pytest.mark.parametrize("options", [{"trend": "steady"}, {"period": 12}])
def test_level_with_a_trend_or_a_season(noise, most, options, rng):
    added = T / 20 if "trend" in options else 3 * np.sin(np.pi * T / 6)
    found = bs.batch(
        bs.cusum_test,
        panel_noise(noise, 200, 1000, rng) + added[:, None],
        n_resamples=199,
        rng=1,
        **options,
    )
    assert_rate(found.pvalue <= 0.05, 0.04, most)


@pytest.mark.parametrize(
    "options", [{}, {"statistic": "sum"}, {"statistic": "range"}, {"gamma": 0.5, "trim": 0.15}]
)
def test_limits_allow_for_a_fitted_line(options, rng):
    found = bs.batch(
        bs.cusum_test,
        rng.normal(size=(3000, 1500)),
        trend="steady",
        method="asymptotic",
        long_run_variance=1,
        **options,
    )
    assert_rate(found.pvalue <= 0.05, 0.04, 0.05)  # A finite grid falls short of the supremum.


def test_interval_beside_a_trend_covers(rng):
    data = ar1(0.5, 200, 400, rng) + (T / 20 + 3 * (T >= 120))[:, None]
    low, high = bs.batch(bs.locate_change, data, trend="steady", n_resamples=199, rng=1).interval.T
    assert_rate((low <= 120) & (high >= 120), 0.94, 1)
    assert np.median(high - low) < 15


def dated(frequency, n, **options):
    return pd.date_range("2021-01-04", periods=n, freq=frequency, **options)


@pytest.mark.parametrize(
    ("index", "periods", "words"),
    [
        (dated("h", 800), (24, 168), "an hour, a daily pattern (period=24), and a weekly"),
        (dated("15min", 500), (96,), "every 15 minutes, and a daily"),
        (dated("D", 1200), (7, 365.25), "a day, a weekly pattern (period=7), and a yearly"),
        (dated("B", 200), (5,), "a business day, and a weekly"),
        (dated("W", 300), (365.25 / 7,), "a week, and a yearly"),
        (dated("MS", 100), (12,), "a month, and a yearly"),
        (pd.period_range("1990Q1", periods=80, freq="Q"), (4,), "a quarter, and a yearly"),
        (pd.Index(1990 + np.arange(100) / 12), (12,), "a month, and a yearly"),
        (dated("MS", 100).strftime("%Y%m").astype(int), (12,), "a month, and a yearly"),
        (pd.RangeIndex(200), (24,), "per observation, and a repeating pattern (period=24)"),
    ],
)
def test_labels_suggest_the_periods(index, periods, words, rng):
    t = np.arange(len(index))
    season = sum(3 * np.sin(2 * np.pi * t / period) for period in periods)
    result = bs.segment(
        pd.Series(season + t / 10 + rng.normal(size=len(t)), index), alpha=0.002, rng=1
    )
    assert np.atleast_1d(result.period).tolist() == pytest.approx(periods)
    assert result.segments[0].slope == pytest.approx(0.1, abs=0.02)
    assert np.std(result.seasonal - season) < 0.6
    assert words in repr(result)


def test_noise_seldom_gets_a_season_or_a_trend(rng):
    found = bs.batch(bs.segment, ar1(0.5, 200, 1500, rng), n_resamples=19, rng=1)
    assert_rate(~np.isnan(found.period), 0, 0.01)
    assert_rate(np.array(found.trend) != "none", 0, 0.03)


@pytest.mark.parametrize(
    "call",
    [
        partial(bs.segment, method="permutation"),
        partial(bs.segment, bandwidth=20),
        partial(bs.cusum_test, method="block"),
        partial(bs.segment, trend="none", period=None),
    ],
)
@ignore_drift
def test_the_papers_procedures_look_for_nothing(call):
    result = call(_NOISE + 3 * np.sin(np.pi * T / 6) + T / 20, n_resamples=39, rng=1)
    assert result.period is None
    assert getattr(result, "trend", "none") == "none"


def test_a_cycle_of_few_turns_is_named_and_not_adopted():
    y = _NOISE + 3 * np.sin(np.pi * T / 20)
    result = bs.segment(y, rng=1)
    assert result.period is None
    assert "pass period=40" in repr(result)
    assert "Caution" not in repr(bs.segment(y, period=40, rng=1))


def test_a_cycle_is_measured_in_true_time(rng):
    y = np.where(rng.random(200) < 0.2, np.nan, _NOISE + 3 * np.sin(np.pi * T / 10))
    assert bs.segment(y, nan_policy="omit", rng=1).period == 20
    assert "pass period=20" in repr(bs.cusum_test(y, nan_policy="omit", rng=1))


def test_a_guess_does_not_pass_for_a_period_next_to_it(rng):
    result = bs.segment(T % 50 + rng.normal(size=200), alpha=0.01, rng=1)
    assert (result.period, result.locations.tolist()) == (None, [50, 100, 150])


@pytest.mark.parametrize(("n", "slope", "period"), [(36, 0, 12), (48, 0, 12), (36, 1, 4)])
def test_steps_and_a_season_do_not_use_up_a_short_series(n, slope, period, rng):
    data = rng.normal(size=(n, 300)) + slope * T[:n, None]
    assert_rate(
        bs.batch(bs.segment, data, period=period, n_resamples=99, rng=1).n_changes > 0, 0, 0.05
    )


@pytest.mark.parametrize("options", [{"trend": "steady"}, {"regressors": np.sqrt(T)}])
def test_the_rounding_of_an_exact_fit_is_no_change(options):
    y = options.get("regressors", T) / 10 + 5 * (T >= 120)
    assert bs.segment(y, rng=1, **options).locations.tolist() == [120]


def test_a_season_whose_size_grows_is_still_a_season(rng):
    y = (1 + T[:100] / 10) * np.resize([3, 0, -4, 1], 100) + rng.normal(size=100)
    assert bs.segment(pd.Series(y, dated("QS", 100)), rng=1).period == 4


def test_a_sharp_long_pattern_gets_the_harmonics_that_it_needs(rng):
    t = np.arange(600)
    season = 10.0 * (t % 60 < 20)
    result = bs.segment(
        season + 2 * (t >= 330) + 0.3 * rng.normal(size=600), period=60, alpha=0.01, rng=1
    )
    assert result.locations.tolist() == [330]
    assert np.std(result.seasonal - season) < 0.2


@pytest.mark.filterwarnings("ignore:The time index has")
@pytest.mark.parametrize("by_labels", [True, False])
def test_trend_and_season_follow_the_true_times(by_labels, rng):
    truth = pd.Series(
        T / 4 + np.resize([5, 1, 0, 0, 2, -3, -5], 200) + 6 * (T >= 150), dated("D", 200)
    )
    is_kept = (rng.random(200) > 0.2) & ((T < 60) | (T > 90)) | (abs(T - 150) < 2)
    result = bs.segment(
        truth[is_kept] if by_labels else truth.where(is_kept), nan_policy="omit", rng=1
    )
    assert (result.period, [c.first_after for c in result.changes]) == (7, [truth.index[150]])
    assert [s.slope for s in result.segments] == pytest.approx([0.25, 0.25])
    np.testing.assert_allclose(result.fitted, truth[is_kept] if by_labels else truth, atol=1e-6)


def test_a_daily_pattern_follows_the_local_clock():
    index = pd.date_range("2024-03-20", periods=600, freq="h", tz="Europe/Berlin")
    result = bs.segment(pd.Series(np.cos(np.pi * index.hour / 12), index), rng=1)
    assert (result.period, len(result.changes)) == (24, 0)
    np.testing.assert_allclose(result.residuals, 0, atol=1e-9)


def test_a_batch_gives_each_series_its_own_times(rng):
    data = rng.normal(size=(200, 3)) + (T / 5 + 4 * np.sin(np.pi * T / 6))[:, None]
    data[20:45, 0] = data[100:125, 1] = np.nan
    found = bs.batch(bs.cusum_test, data, trend="steady", nan_policy="omit", n_resamples=39, rng=1)
    assert found.period.tolist() == [12, 12, 12]
    assert [result.statistic for result in found] == found.statistic.tolist()
    assert [result.slope for result in found] == pytest.approx([0.2] * 3, abs=0.02)


def test_a_regressor_explains_a_step_away(rng):
    y = 5 * (T >= 100) + rng.normal(size=200)
    result = bs.segment(y, regressors=pd.Series(T >= 100, name="law"), alpha=0.002, rng=1)
    assert not result.changes
    assert result.coefficients["law"] == pytest.approx(5, abs=0.6)


def test_a_wild_value_does_not_become_a_season(rng):
    y = rng.normal(size=200) + 3 * np.sin(np.pi * T / 6) + 3 * (T >= 100)
    y[30] = 1e4
    result = bs.segment(y, alpha=0.01, rng=1)
    assert result.period == 12
    np.testing.assert_allclose(result.locations, [100], atol=3)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"period": 101}, ValueError, "period=101 does not fit twice.*at most 100"),
        ({"period": [7, 1]}, ValueError, r"period=1 must lie in \[2"),
        ({"period": "weekly"}, ValueError, "period='weekly' is not known"),
        ({"period": True}, TypeError, "period=True must be a number"),
        ({"period": range(2, 20)}, ValueError, "limit of 5"),
        ({"trend": "linear"}, ValueError, "trend='linear' is not known"),
        ({"trend": "steady", "regressors": 2 * T}, ValueError, "collinear.*follows from the trend"),
        ({"period": 4, "regressors": T % 4 == 1}, ValueError, "collinear.*follows from the season"),
    ],
)
@pytest.mark.parametrize("call", PROCEDURES)
def test_bad_options_are_refused(call, options, error, message):
    with pytest.raises(error, match=message):
        call(_NOISE, **options)


def test_short_frequency_resamples_cannot_carry_a_background():
    with pytest.raises(ValueError, match="keep=50 does not apply"):
        bs.cusum_test(_NOISE, trend="steady", method=bs.Frequency(keep=50))


@pytest.mark.parametrize("call", PROCEDURES)
def test_plots_show_the_whole_fit(call):
    truth = DESIGN @ np.ones(14) + 8 * (T >= 130)
    ax = call(truth + 0.1 * _NOISE, n_resamples=199, rng=1, **ALL).plot()
    fit = np.asarray(ax.lines[1].get_ydata(), float)
    np.testing.assert_allclose(fit[~np.isnan(fit)], truth, atol=0.3)
