import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg

import breakstat as bs
from support import assert_at_least, assert_rate
from twins import effects, noise

MONTHS = pd.date_range("2010-01-01", periods=60, freq="MS")
exact = partial(bs.intervention_test, method="asymptotic")
quick = partial(bs.intervention_test, n_resamples=199, rng=1)


def columns_of(n, dates, effect):
    passed = np.arange(n)[:, None] - dates
    kinds = {
        "jump": [passed >= 0],
        "slope": [passed.clip(0)],
        "both": [passed >= 0, passed.clip(0)],
    }
    return np.stack(kinds[effect], axis=-1).reshape(n, -1)


@pytest.mark.parametrize("effect", ["jump", "slope", "both"])
@pytest.mark.parametrize("dates", [[70], [40, 90]])
def test_fit_matches_statsmodels_gls(rng, effect, dates):
    n, control = 140, rng.normal(size=140)
    added = columns_of(n, dates, effect)
    y = noise.ar1(0.6, n, 1, rng)[:, 0] + 2 * control + 0.1 * added.sum(axis=1)
    result = exact(y, dates, effect=effect, trend="steady", regressors=control)

    design = np.column_stack([np.ones(n), np.arange(n), control, added])
    peer = sm.GLS(y, design, linalg.toeplitz(effects.covariances(result.ar, n))).fit()
    names = {"jump": ["jump"], "slope": ["slope_change"], "both": ["jump", "slope_change"]}[effect]
    found = [(getattr(c, s), *getattr(c, f"{s}_interval")) for c in result.changes for s in names]
    found.insert(0, (result.coefficients[0], *result.coefficient_intervals[0]))
    found.insert(0, (result.slope, *result.slope_interval))
    np.testing.assert_allclose(found, np.c_[peer.params, peer.conf_int()][1:], 1e-5, 1e-7)
    wald = peer.f_test(np.eye(design.shape[1])[3:])
    assert (result.statistic, result.pvalue) == pytest.approx((wald.fvalue, wald.pvalue), rel=1e-6)
    np.testing.assert_allclose(result.fitted, peer.fittedvalues, atol=1e-7)
    np.testing.assert_allclose(result.counterfactual, design[:, :3] @ peer.params[:3], atol=1e-7)
    band = peer.get_prediction(design * (np.arange(design.shape[1]) < 3)).conf_int()
    np.testing.assert_allclose(result.counterfactual_interval, band, atol=1e-5)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_noise_matches_its_twin(rng, order):
    y = noise.panel_noise("arma", 150, 1, rng)[:, 0]
    result = quick(y, 60, trend="steady", method=bs.Sieve(order))
    design = np.column_stack([np.ones(150), np.arange(150), np.arange(150) >= 60])
    np.testing.assert_allclose(result.ar, effects.noise_of_intervention(y, design, order), 1e-8)


@pytest.mark.parametrize("trend", ["auto", "steady"])
def test_the_law_holds_the_fall_of_harvey_and_durbin(trend):
    result = quick(bs.datasets.road_deaths(), "1983-02", transform="log", trend=trend)
    low, high = result.changes[0].percent_interval
    assert -35 < low < -23 < high < 0
    assert (result.period, list(result.locations)) == (12, [169])


def test_rear_passengers_were_not_affected_and_serve_as_a_control():
    table = bs.datasets.road_casualties()
    _, front, rear = np.log(table).T
    assert quick(rear, 169, period=12).pvalue > 0.05
    assert quick(front, 169, period=12, regressors=rear).changes[0].jump_interval[1] < -0.15


@pytest.mark.parametrize("name", ["iid", "ar0.5", "ar0.9", "ma-0.5", "t3", "garch"])
@pytest.mark.parametrize("weight", [0, 1])
def test_level_with_and_without_trend_and_season(rng, name, weight):
    t = np.arange(100)[:, None]
    x = noise.panel_noise(name, 100, 600, rng) + weight * (0.2 * t + 3 * np.sin(np.pi * t / 6))
    assert_rate(bs.batch(quick, x, at=50).pvalue <= 0.05, 0.03, 0.075)


def test_power_and_coverage(rng):
    # Known noise would give a power of 94%.
    found = bs.batch(
        quick, noise.ar1(0.5, 200, 600, rng) + noise.step(200, 100, 1), at=100, trend="auto"
    )
    assert_at_least(found.pvalue <= 0.05, 0.88)
    frame = found.changes_frame()
    assert_rate((frame.jump_low <= 1) & (frame.jump_high >= 1), 0.95)


def test_a_new_spread_is_no_effect(rng):
    x = noise.ar1(0.5, 120, 600, rng) * (1 + noise.step(120, 90, 2))
    assert_rate(bs.batch(quick, x, at=90, trend="none").pvalue <= 0.05, 0.03, 0.075)


def test_each_date_has_its_own_pvalue(rng):
    result = quick(rng.normal(size=150) + 3 * (np.arange(150) >= 100), [100, 50], trend="none")
    assert list(result.locations) == [50, 100]
    assert result.changes[0].pvalue > 0.05 > result.changes[1].pvalue
    assert list(result.to_frame().pvalue) == [change.pvalue for change in result.changes]


@pytest.mark.parametrize(
    "at", [30, "2012-07", "2012-07-01", "2012-06-15", MONTHS[30], np.datetime64("2012-07"), [30]]
)
def test_a_date_in_any_spelling(rng, at):
    change = exact(pd.Series(rng.normal(size=60), MONTHS), at).changes[0]
    assert (change.location, change.first_after) == (30, MONTHS[30])


def test_a_year_is_a_label():
    assert exact(bs.datasets.nile(), 1899).changes[0].location == 28
    monthly = pd.Series(np.sin(np.arange(60) ** 2), MONTHS)
    assert [exact(monthly, year).changes[0].location for year in (2012, "2012")] == [24, 24]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "2020-01"}, "outside the series"),
        ({"at": "2009-01"}, "outside the series"),
        ({"at": 0}, "outside the series"),
        ({"at": 60}, "outside the series"),
        ({"at": 1}, "too few values before"),
        ({"at": 58, "effect": "slope"}, "too few values after"),
        ({"at": [30, 30]}, "too few values after at=30 and before"),
        ({"at": []}, "from 1 to 100 dates"),
        ({"at": "the law"}, "names no place"),
        ({"at": None}, "must be a location"),
        ({"at": 30, "effect": "step"}, "effect='step'"),
        ({"at": 30, "trend": "piecewise"}, "effect='slope'"),
        ({"at": 30, "regressors": np.arange(60) >= 30}, "the intervention"),
        ({"at": 30, "transform": "log"}, "no negative ones"),
        ({"at": 30, "sample_size": np.arange(60) - 0.5}, "must not be negative"),
        ({"at": 30, "until": 29}, "until=29 lies before at=30"),
        ({"at": "2012-07", "until": "2011"}, "until='2011' lies before"),
        ({"at": 30, "until": 60}, "until=60 lies outside"),
        ({"at": 30, "until": "2015-01"}, "until='2015-01' lies outside"),
        ({"at": 30, "until": "the end"}, "until='the end' names no place"),
        ({"at": [20, 30], "until": 40}, "one for each date"),
        ({"at": 30, "until": 31, "effect": "both"}, "too few values from at=30 to until=31"),
        ({"at": 30, "until": 39, "regressors": np.arange(60) // 10 == 3}, "the intervention"),
    ],
)
def test_bad_arguments_are_named(rng, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        quick(pd.Series(rng.normal(size=60), MONTHS), **options)


def test_series_without_noise():
    t = np.arange(60.0)
    assert quick(np.ones(60), 30).pvalue == quick(3 * t, 30).pvalue == 1
    result = quick(t + 5 * (t >= 30), 30)
    assert result.pvalue == 1 / 200
    assert result.changes[0].jump_interval == pytest.approx((5, 5))


def test_omitted_values_leave_the_date_and_the_line_in_place(rng):
    t = np.arange(80.0)
    x = np.where(t % 7 == 3, np.nan, t + 5 * (t >= 40) + 0.01 * rng.normal(size=80))
    result = quick(x, 40, nan_policy="omit")
    assert result.changes[0].jump == pytest.approx(5, abs=0.05)
    np.testing.assert_allclose(result.counterfactual, t, atol=0.05)


@pytest.mark.parametrize("warp_speed", [False, True])
def test_in_a_study(warp_speed):
    models, test = {"calm": bs.simulate.ARMA(0.5)}, partial(quick, at=40)
    found = bs.study(models, {"it": test}, n=80, n_repetitions=800, rng=1, warp_speed=warp_speed)
    assert_rate(found.to_frame().pvalue <= 0.05, 0.03, 0.075)


def test_plot_and_pickle():
    result = quick(bs.datasets.road_deaths(), "1983-02", transform="log")
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    plain, adjusted = result.plot(), result.plot(adjusted=True, legend=False)
    assert any("95% band" in text.get_text() for text in plain.get_legend().get_texts())
    assert adjusted.get_legend() is None
    assert np.std(adjusted.lines[0].get_ydata()) < 0.8 * np.std(plain.lines[0].get_ydata())
