"""Changes in the variance, the distribution and the autoregression."""

import pickle
from functools import partial

import numpy as np
import pytest

import breakstat as bs
from breakstat.simulate import ARMA
from support import assert_at_least, assert_at_most, assert_rate, ignore_drift
from twins import channels as twin
from twins import cusum, noise

pytestmark = ignore_drift
KINDS = ["variance", "mean-and-variance", "distribution", "autoregression"]
run = partial(bs.batch, n_resamples=99, rng=1)


@pytest.mark.parametrize("statistic", ["max", "sum", "range"])
def test_variance_statistic_and_ratio_equal_the_twin(statistic, instruction_set, rng):
    for n in (30, 57, 200):
        x = rng.uniform(-1, 1, n) * np.where(np.arange(n) < n / 2, 1, 1.5)
        result = bs.variance_test(x, statistic=statistic, method="permutation", n_resamples=1)
        scores = twin.spread_scores(x - x.mean())
        expected = cusum.statistic(scores, scores.var(ddof=1), statistic)
        assert result.statistic == pytest.approx(expected, 1e-5)
        assert result.location == cusum.split(scores)
        before, after = np.split(x, [result.location])
        assert result.ratio == pytest.approx(after.std(ddof=1) / before.std(ddof=1))


def test_the_default_scores_the_innovations_of_an_autoregression(instruction_set, rng):
    x = noise.ar1(0.6, 400, 1, rng)[:, 0]
    result = bs.variance_test(x, n_resamples=1)
    residuals = bs.segment(x, changes_in="variance", n_resamples=19).residuals
    by_order = [twin.spread_scores(twin.innovations(residuals, p)) for p in range(9)]
    expected = [cusum.statistic(s, cusum.autoregressive_variance(s)) for s in by_order]
    errors = np.abs(np.subtract(expected, result.statistic))
    assert errors[1:].min() < 1e-5 < errors[0]


@pytest.mark.parametrize(
    ("options", "scores"),
    [
        ({"changes_in": "variance"}, lambda x: twin.spread_scores(x)[:, None]),
        ({"changes_in": "mean-and-variance"}, lambda x: np.c_[x, twin.spread_scores(x)]),
        ({"changes_in": "distribution"}, twin.rank_scores),
        ({"changes_in": "autoregression", "order": 1}, twin.lag_scores),
    ],
)
def test_scan_equals_the_twin(options, scores, instruction_set, rng):
    for n in (40, 123, 300):
        x = rng.uniform(size=n)
        result = bs.segment(x, method="permutation", n_resamples=19, **options)
        assert result.statistic == pytest.approx(twin.scan(scores(x - x.mean())), abs=1e-5)


@pytest.mark.parametrize("name", ["iid", "ar0.9", "t3", "garch"])
@pytest.mark.parametrize("kind", ["variance_test", *KINDS])
def test_the_level_holds(name, kind, rng):
    call = partial(bs.segment, changes_in=kind, confidence_level=None)
    result = run(
        call if kind in KINDS else bs.variance_test, noise.panel_noise(name, 200, 400, rng)
    )
    # A cluster of volatility is a passing change in the variance.
    is_misled = name == "garch" and kind != "autoregression"
    assert_at_most(result.pvalue <= 0.05, 0.125 if is_misled else 0.05)


def test_a_spread_that_grows_by_half_is_found(rng):
    data = noise.panel_noise("ar0.5", 200, 500, rng) * (1 + noise.step(200, 100, 0.5))
    found = run(bs.variance_test, data).pvalue <= 0.05
    assert_at_least(found, 0.75)


@pytest.mark.parametrize(
    "mean",
    [lambda t: 5 * (t >= 70), lambda t: 0.05 * t, lambda t: 5 * np.sin(t * np.pi / 6)],
    ids=["step", "trend", "season"],
)
def test_the_mean_does_not_pass_for_the_variance(mean, rng):
    data = noise.ar1(0.5, 200, 400, rng) + mean(np.arange(200))[:, None]
    assert_rate(run(bs.variance_test, data).pvalue <= 0.05, 0.02, 0.07)


@pytest.mark.parametrize(
    ("kind", "n", "change"),
    [
        ("variance", 600, {"scale": 3}),
        ("distribution", 1500, {"innovations": "exponential"}),
        ("autoregression", 1500, {"ar": 0.6, "scale": 0.8}),
    ],
)
def test_two_changes_are_counted(kind, n, change):
    data = ARMA().with_epidemic(n // 3, 2 * n // 3, **change).sample(n, n_series=100, rng=1).values
    result = run(bs.segment, data, changes_in=kind, confidence_level=None)
    assert_at_least(result.n_changes == 2, 0.93 if kind == "autoregression" else 0.95)


def test_segments_have_their_own_spreads_and_coefficients():
    x = ARMA(0.5).with_change(1000, scale=3)(2000, rng=1)
    result = bs.segment(x, changes_in="variance", alpha=0.01, rng=1)
    spreads = [part.std(ddof=1) for part in np.split(x, result.locations)]
    assert [segment.spread for segment in result.segments] == pytest.approx(spreads, 1e-3)
    assert result.changes[0].ratio == pytest.approx(spreads[1] / spreads[0], 1e-3)
    assert pickle.loads(pickle.dumps(result)) == result

    x = ARMA(0.6).with_change(1000, ar=-0.6)(2000, rng=1)
    result = bs.segment(x, changes_in="autoregression", order=1, alpha=0.01, rng=1)
    assert [segment.ar[0] for segment in result.segments] == pytest.approx([0.6, -0.6], abs=0.09)


def test_a_loud_stretch_does_not_pass_for_new_dynamics():
    data = ARMA().with_epidemic(700, 740, scale=8).sample(1500, n_series=300, rng=1).values
    result = run(bs.segment, data, changes_in="autoregression", confidence_level=None)
    assert_rate(result.pvalue <= 0.05, 0, 0.07)


@pytest.mark.parametrize("kind", noise.SPARSE)
@pytest.mark.parametrize("n", [100, 500, 1500])
@pytest.mark.parametrize("rate", [0.01, 0.03, 0.1, 0.25, 0.5])
def test_dynamics_of_rare_events_hold_the_level_or_are_refused(kind, n, rate, rng):
    data = noise.SPARSE[kind](rate, n, 250, rng)
    result = run(
        bs.segment, data, changes_in="autoregression", confidence_level=None, n_resamples=39
    )
    assert_rate(result.pvalue <= 0.05, 0, 0.05)
    if rate >= 0.25:
        assert np.isnan(result.pvalue).mean() <= 0.04


def test_rare_events_are_refused_by_name_and_the_others_are_computed(rng):
    data = rng.poisson([2, 0.02, 2], (1000, 3))
    options = {"changes_in": "autoregression", "n_resamples": 99, "rng": 1}
    for x in (data[:, 1], 7 - 0.1 * data[:, 1], data[:, 1] + 10 * (np.arange(1000) >= 500)):
        with pytest.raises(ValueError, match="The series stays at one level"):
            bs.segment(x, **options)
    with pytest.raises(ValueError, match="Channel 1 stays at one level"):
        bs.segment(data, pool=True, **options)
    with pytest.warns(bs.BreakstatWarning, match="series 1: The series stays at one level"):
        result = bs.batch(bs.segment, data, **options)
    assert np.isnan(result.pvalue).tolist() == [False, True, False]
    assert result[0] == bs.segment(data[:, 0], **options)


def test_a_handful_of_events_show_no_change_in_the_dynamics():
    x = np.isin(np.arange(500), [20, 21, 22, 200, 310, 311, 480])
    assert bs.segment(x, changes_in="autoregression", rng=1).pvalue == 1


def test_only_clustering_volatility_gets_the_caution(rng):
    for name, low, high in [("iid", 0, 0.02), ("garch", 0.9, 1)]:
        results = run(bs.variance_test, noise.panel_noise(name, 1000, 650, rng))
        assert_rate(["clusters" in str(result) for result in results], low, high)


@pytest.mark.parametrize("kind", ["variance", "autoregression"])
@pytest.mark.parametrize(
    "x", [np.ones(60), np.arange(60.0), np.repeat([0.0, 1], 30), np.tile([1.0, 2, 5, 3], 15)]
)
def test_a_series_without_noise_has_no_change_in_it(x, kind):
    assert bs.variance_test(x, rng=1).pvalue == 1
    assert bs.segment(x, changes_in=kind, rng=1).pvalue == 1


def test_noise_that_sets_in_is_found(rng):
    x = np.append(np.zeros(80), rng.normal(size=80))
    assert abs(bs.variance_test(x, rng=1).location - 80) <= 4
    (location,) = bs.segment(x, changes_in="variance", rng=1).locations
    assert abs(location - 80) <= 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"changes_in": "spread"}, "'variance'"),
        ({"changes_in": "variance", "bandwidth": 10}, "does not apply beside a single bandwidth"),
        ({"changes_in": "variance", "scores": "rank"}, "scores does not apply"),
        ({"changes_in": "distribution", "min_jump": 1}, "min_jump does not apply"),
        ({"changes_in": "autoregression", "order": 50}, "order=50"),
        ({"order": 2}, "applies only to changes_in='autoregression'"),
    ],
)
def test_what_does_not_apply_is_refused(options, message, rng):
    with pytest.raises(ValueError, match=message):
        bs.segment(rng.normal(size=100), **options)


def test_one_glitch_neither_hides_a_change_nor_turns_its_ratio(rng):
    data = rng.normal(size=(200, 100)) * (1 + noise.step(200, 100, 3))
    data[50] = 1e6
    result = run(bs.variance_test, data)
    assert_rate(result.pvalue <= 0.05, 0.9, 1)
    assert np.median(result.ratio) == pytest.approx(4, rel=0.15)
