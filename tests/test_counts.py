"""Counts and rates at a known date, and fits that cannot be negative."""

from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import breakstat as bs
from support import assert_at_least, assert_at_most, assert_rate, ignore_drift
from twins import effects, noise

quick = partial(bs.intervention_test, transform="log", n_resamples=199, rng=1)
T = np.arange(100)
DESIGN = np.column_stack([T >= 50, T**0, T / 100]).astype(float)


def poisson_fit(counts, design=DESIGN, **options):
    return sm.GLM(counts, design, sm.families.Poisson(), **options).fit(tol=1e-12)


def test_independent_rates_have_the_fit_and_the_deviance_of_statsmodels(rng):
    exposure = rng.uniform(1, 3, 100)
    counts = rng.poisson(exposure * np.where(T >= 50, 0.5, 1))
    result = quick(counts / exposure, 50, sample_size=exposure, method="permutation")
    peer = poisson_fit(counts, exposure=exposure)
    dispersion, change = peer.pearson_chi2 / peer.df_resid, result.changes[0]

    def statistic(ratio):
        own = exposure * ratio ** DESIGN[:, 0]
        return (
            poisson_fit(counts, DESIGN[:, 1:], exposure=own).deviance - peer.deviance
        ) / dispersion

    np.testing.assert_allclose(result.fitted * exposure, peer.fittedvalues, rtol=1e-6)
    assert change.percent == pytest.approx(100 * np.expm1(peer.params[0]))
    assert result.statistic == pytest.approx(statistic(1))
    cutoff = np.sort(result.null_distribution)[-10]
    ends = [statistic(1 + end / 100) for end in change.percent_interval]
    assert ends == pytest.approx([cutoff, cutoff], rel=1e-4)


def test_autocorrelated_counts_take_one_step_of_generalised_least_squares(rng):
    counts = rng.poisson(3 * np.exp(0.2 * noise.ar1(0.7, 100, 1, rng)[:, 0]))
    result = quick(counts, 50, method="asymptotic")
    means = poisson_fit(counts).fittedvalues
    roots, working = np.sqrt(means), np.log(means) + counts / means - 1
    covariance = linalg.toeplitz(effects.covariances(result.ar, 100))
    peer = sm.GLS(roots * working, roots[:, None] * DESIGN, covariance).fit()
    fit = np.exp(DESIGN @ peer.params)
    np.testing.assert_allclose(result.fitted, fit * counts.sum() / fit.sum(), rtol=1e-6)


def test_sample_sizes_weight_the_plain_fit_as_statsmodels_does(rng):
    sizes = rng.integers(5, 500, 100)
    x = rng.normal(size=100) / np.sqrt(sizes)
    result = quick(x, 50, transform="none", sample_size=sizes, method="bootstrap")
    peer = sm.WLS(x, DESIGN, sizes).fit()
    np.testing.assert_allclose(result.fitted, peer.fittedvalues, atol=1e-9)
    assert result.statistic == pytest.approx(peer.tvalues[0] ** 2)


@pytest.mark.parametrize("mean", [2, 12])
def test_the_percentage_is_that_of_the_means_with_or_without_zeros(rng, mean):
    counts = rng.poisson(mean * np.where(T >= 50, 2, 1))
    change = quick(counts, 50, trend="none", method="bootstrap").changes[0]
    assert (change.mean_before, change.mean_after) == pytest.approx(counts.reshape(2, 50).mean(1))
    assert change.total == pytest.approx(counts[50:].sum() - counts[:50].sum())


@pytest.mark.parametrize("ratio", [0.05, 0.5, 1, 3])
def test_the_interval_covers_the_ratio_of_poisson_means(rng, ratio):
    counts = rng.poisson(2 * np.where(T >= 50, ratio, 1)[:, None], (100, 1500))
    frame, truth = bs.batch(quick, counts, at=50).changes_frame(), 100 * (ratio - 1)
    assert_rate((frame.percent_low <= truth) & (truth <= frame.percent_high), 0.95)
    is_clear = (frame.percent_low > 0) | (frame.percent_high < 0)
    np.testing.assert_array_equal(is_clear, frame.pvalue <= 0.05)


def test_power_is_within_ten_points_of_a_poisson_regression(rng):
    means = 2 * np.where(T >= 50, 2, 1)
    error = np.sqrt(linalg.inv(DESIGN.T @ (means[:, None] * DESIGN))[0, 0])
    power = stats.norm.sf(1.96 - np.log(2) / error)
    counts = rng.poisson(means[:, None], (100, 2000))
    assert_at_least(bs.batch(quick, counts, at=50).pvalue <= 0.05, power - 0.1)


@pytest.mark.parametrize(
    ("level", "rho", "spread"),
    [(0.2, 0, 0), (2, 0, 1), (2, 0.5, 0.4), (50, 0.9, 0.1), (None, 0.3, 0.3)],
)
def test_level_with_overdispersion_autocorrelation_and_growth(rng, level, rho, spread):
    means = (level or 0.3 * np.exp(T / 10)[:, None]) * np.exp(
        spread * noise.ar1(rho, 100, 1200, rng)
    )
    assert_rate(bs.batch(quick, rng.poisson(means), at=50).pvalue <= 0.05, 0.03, 0.07)


def test_counts_that_stop_fall_by_all_and_are_the_surest(rng):
    before = rng.poisson(3, 50)
    results = [quick(np.r_[before, rng.poisson(m, 50)], 50, trend="none") for m in (1, 0.2, 0)]
    assert np.diff([result.statistic for result in results]).min() > 0
    change = results[-1].changes[0]
    assert (change.percent, change.mean_after, change.percent_interval[0]) == (-100, 0, -100)
    assert change.percent_interval[1] < -90
    assert change.total == pytest.approx(-before.sum(), rel=0.05)


def test_counts_that_start_have_no_percentage(rng):
    result = quick(np.r_[np.zeros(50), rng.poisson(3, 50)], 50)
    assert result.pvalue == 1 / 200
    assert np.isnan(result.changes[0].percent)
    assert "nan" not in str(result)


def test_counts_that_never_move_by_just_one_are_counts_too():
    counts = np.tile([3, 10, 41, 20, 8], 20) * np.where(T >= 50, 3, 1)
    change = quick(counts, 50, trend="none", method="bootstrap").changes[0]
    assert (change.mean_before, change.mean_after) == pytest.approx((16.4, 49.2))


@pytest.mark.parametrize(("n", "at"), [(13, 12), (40, 20)])
@pytest.mark.parametrize("effect", ["jump", "slope", "both"])
def test_one_event_shows_no_effect_wherever_it_falls(n, at, effect):
    at = at if effect == "jump" else min(at, n - 5)
    for counts in np.eye(n):
        result = quick(counts, at, effect=effect)
        assert result.pvalue >= 1 / n
        assert result.fitted.sum() == pytest.approx(1)


@pytest.mark.parametrize("at", [20, 38, 39])
def test_rare_events_hold_a_small_level(rng, at):
    exposure = rng.uniform(1, 3, 40)
    counts = rng.poisson(0.03 * exposure[:, None], (40, 5000))
    rates = counts[:, counts.any(axis=0)] / exposure[:, None]
    assert_at_most(bs.batch(quick, rates, at=at, sample_size=exposure).pvalue <= 0.01, 0.01)


@pytest.mark.parametrize("transform", ["none", "log"])
def test_an_exact_fit_is_no_surer_than_a_permutation_could_be(transform):
    pvalues = [quick(np.r_[np.zeros(12), [7] * k], 12, transform=transform).pvalue for k in (1, 2)]
    assert pvalues == pytest.approx([1 / 13, 1 / 91])


def test_a_trend_that_leaves_the_data_behind_is_named_and_cut_from_the_plot(rng):
    result = quick(np.r_[np.zeros(50), rng.poisson(5, 50)], 50, effect="slope")
    assert "the total rests on that trend" in str(result)
    assert 10 < result.plot().get_ylim()[1] < 60


def test_counts_without_noise():
    change = quick(np.where(T >= 50, 0, 5), 50).changes[0]
    assert (change.jump, change.total) == pytest.approx((-5, -250))
    assert quick(np.full(100, 5), 50, sample_size=T + 1).pvalue == 1
    with pytest.raises(ValueError, match="0 throughout"):
        quick(np.zeros(100), 50)


@settings(max_examples=20)
@given(st.integers(0, 99), st.integers(-30, 30), st.integers(-30, 30))
def test_the_units_of_a_rate_and_of_its_exposure_do_not_matter(seed, of_rate, of_exposure):
    rng = np.random.default_rng(seed)
    exposure = rng.uniform(1, 3, 100)
    rates = rng.poisson(exposure) / exposure
    one = quick(rates, 50, sample_size=exposure)
    other = quick(rates * 3.0**of_rate, 50, sample_size=exposure * 3.0**of_exposure)
    assert one.pvalue == other.pvalue
    assert one.changes[0].percent_interval == pytest.approx(other.changes[0].percent_interval, 1e-4)


def dying_out(rng):
    """Counts that a straight line, or logarithms with an offset, would take below 0."""
    return rng.poisson(np.where(T < 60, 5 + T, 60 * 0.6 ** abs(T - 60)) * rng.gamma(4, 0.25, 100))


@ignore_drift
@pytest.mark.parametrize(
    "call",
    [
        partial(bs.intervention_test, at=62),
        partial(bs.intervention_test, at=60, effect="both"),
        partial(bs.segment),
        partial(bs.segment, transform="none", trend="steady"),
        partial(bs.segment, transform="none", trend="bends"),
        partial(bs.segment, bandwidth=15, trend="steady"),
    ],
    ids=lambda call: f"{call.func.__name__}-{call.keywords}",
)
def test_counts_get_no_negative_fit_and_no_fall_past_all(rng, call):
    for _ in range(15):
        result = call(dying_out(rng), n_resamples=99, rng=1)
        assert result.fitted.min() >= 0
        assert getattr(result, "outline", result).fitted.min() >= 0
        for change in result.changes:
            assert min(change.mean_before, change.mean_after) >= 0
            assert not np.less([change.percent, *(change.percent_interval or ())], -100).any()
            assert change.jump == pytest.approx(change.mean_after - change.mean_before)


def test_data_with_a_negative_value_keep_their_negative_fit(rng):
    x = dying_out(rng) - 0.01
    assert bs.intervention_test(x, 60, effect="both", n_resamples=99, rng=1).fitted.min() < -1


@pytest.mark.parametrize(
    ("during", "options"), [(T >= 70, {}), (T // 20 == 3, {"until": 79})], ids=["lasts", "ends"]
)
def test_the_interval_covers_the_total_of_counts_that_stop(rng, during, options):
    counts = rng.poisson(3 * ~during[:, None], (100, 1000))
    frame = bs.batch(quick, counts, at=during.argmax(), **options).changes_frame()
    truth = -3 * during.sum()
    assert_rate((frame.total_low <= truth) & (truth <= frame.total_high), 0.94, 0.98)


def test_the_level_of_counts_is_their_mean_over_a_season_with_empty_months(rng):
    counts = rng.poisson(np.where(np.arange(96) % 12 < 3, 200, 0) * np.repeat([1, 2], 48))
    change = quick(counts, 48, period=12, trend="none").changes[0]
    assert (change.mean_before, change.mean_after) == pytest.approx((50, 100), rel=0.05)
    assert 40 < change.jump_interval[0] < change.jump < change.jump_interval[1] < 60


def test_a_shutdown_among_huge_and_wild_counts_is_a_loss(rng):
    counts = rng.poisson(1e3 * np.exp(T[:, None] / 10 + noise.ar1(0.7, 100, 200, rng)))
    counts[60:80] = 0
    frame = bs.batch(quick, counts, at=60, until=79, effect="both", trend="none").changes_frame()
    assert (frame.percent == -100).all()
    assert (frame.total < 0).all()
