"""Whether there is a trend, and the tests that hydrologists know by name."""

import numpy as np
import pyhomogeneity
import pytest
from scipy import linalg, stats

import breakstat as bs
from support import assert_at_least, assert_at_most, assert_rate, locate
from twins import noise


def dense_trend_pvalue(x, changes):
    """The same average over models of the noise, with full matrices."""
    t = np.arange(len(x))
    segment = np.searchsorted(changes, t, "right")
    design = np.column_stack([t, segment[:, None] == np.unique(segment)]).astype(float)
    freedom = len(x) - design.shape[1]
    firsts, seconds = (np.cos(np.pi * (np.arange(k) + 0.5) / k) for k in (24, 6))
    families = [
        [(a, 0, 0, 1) for a in firsts],
        [(a, b, 0, 1) for a in firsts for b in seconds],
        [(a, 0, b, abs(a + b) / (1 + a * b)) for a in firsts for b in seconds],
    ]
    weights, tails = [], []
    for family in families:
        priors = np.array([(1 - a * a) ** 0.25 * prior for a, _, _, prior in family])
        for (a, b, ma, _), prior in zip(family, priors / priors.sum(), strict=True):
            lags = [1 + 2 * a * ma + ma**2, (1 + a * ma) * (a + ma)]
            while len(lags) < len(x):
                lags.append(a * (1 - b) * lags[-1] + b * lags[-2])
            covariance = linalg.toeplitz(lags) * (segment[:, None] == segment)
            inverse = linalg.inv(covariance)
            errors = linalg.inv(design.T @ inverse @ design)
            fit = errors @ design.T @ inverse @ x
            squares = (x - design @ fit) @ inverse @ (x - design @ fit)
            determinants = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(errors)[1]
            weights.append(prior * np.exp(-determinants / 2) * squares ** (-freedom / 2))
            tails.append(stats.t.sf(fit[0] / np.sqrt(errors[0, 0] * squares / freedom), freedom))
    tail = np.average(tails, weights=weights)
    return 2 * min(tail, 1 - tail)


@pytest.mark.parametrize("jump", [0, 12])
def test_it_matches_its_dense_twin(rng, jump):
    x = noise.ar1(0.4, 60, 1, rng)[:, 0] + np.arange(60) / 40 + jump * (np.arange(60) >= 25)
    result = bs.segment(x, trend="steady", n_changes=int(jump > 0), rng=1)
    assert result.trend_pvalue == pytest.approx(dense_trend_pvalue(x, result.locations), rel=0.01)


@pytest.mark.parametrize("name", ["iid", "ar-0.5", "ar0.5", "ar0.9", "ma0.8", "arma", "t3"])
@pytest.mark.parametrize("n", [40, 300])
def test_level(rng, name, n):
    pvalues = locate(noise.panel_noise(name, n, 1200, rng), n_resamples=39).trend_pvalue
    assert_rate(pvalues <= 0.05, 0.025, 0.06)


def test_a_false_step_beside_a_line_makes_no_trend(rng):
    found = locate(noise.panel_noise("arma", 100, 1500, rng), trend="steady")
    assert_at_most(found.trend_pvalue <= 0.05, 0.075)


def test_a_step_and_a_season_are_no_trend(rng):
    t = np.arange(120)[:, None]
    x = noise.ar1(0.4, 120, 600, rng) + 6 * (t >= 50) + 3 * np.sin(t * np.pi / 6)
    assert_at_most(locate(x, n_resamples=39).trend_pvalue <= 0.05, 0.06)


def test_a_trend_is_found_beside_a_step(rng):
    t = np.arange(120)[:, None]
    x = rng.normal(size=(120, 300)) + t / 25 - 6 * (t >= 50)
    assert_at_least(locate(x, trend="steady").trend_pvalue <= 0.05, 0.97)


def test_real_and_noise_free_series():
    t = np.arange(50.0)
    assert bs.segment(bs.datasets.nile(), rng=1).trend_pvalue > 0.1
    assert bs.segment(bs.datasets.global_temperature(), rng=1).trend_pvalue < 0.05
    assert bs.segment(t, rng=1).trend_pvalue < 1e-20
    assert bs.segment(0 * t, rng=1).trend_pvalue == bs.segment(t // 25, rng=1).trend_pvalue == 1
    assert np.isnan(bs.segment(np.sin(t**2), changes_in="variance", rng=1).trend_pvalue)


def test_the_interval_of_the_slope_claims_no_trend_that_the_test_does_not(rng):
    for result in bs.batch(bs.segment, noise.ar1(0.9, 40, 100, rng), n_resamples=39, rng=1):
        low, high = result.segments[0].slope_interval
        assert result.changes or result.trend_pvalue <= 0.05 or low <= 0 <= high


@pytest.mark.parametrize("digits", [1, 9])
def test_pettitt_snht_and_buishand_match_pyhomogeneity(rng, digits):
    x = np.round(rng.gamma(2, size=80) + (np.arange(80) >= 30), digits)
    n, ranks = len(x), stats.rankdata(x)
    for peer, options, convert in [
        (
            pyhomogeneity.pettitt_test,
            {"scores": "rank"},
            lambda s: 2 * n**0.5 * ranks.std(ddof=1) * s,
        ),
        (pyhomogeneity.snht_test, {"gamma": 0.5}, lambda s: s**2),
        (pyhomogeneity.buishand_q_test, {}, lambda s: s * (n / (n - 1)) ** 0.5),
        (
            pyhomogeneity.buishand_range_test,
            {"statistic": "range"},
            lambda s: s * (n / (n - 1)) ** 0.5,
        ),
        (pyhomogeneity.buishand_u_test, {"statistic": "sum"}, lambda s: s * n**2 / (n**2 - 1)),
    ]:
        ours = bs.cusum_test(x, method="permutation", n_resamples=99, rng=1, **options)
        _, location, _, statistic, _ = peer(x, sim=None)
        assert (convert(ours.statistic), ours.location) == pytest.approx((statistic, location))


@pytest.mark.parametrize("scores", ["rank", "huber"])
def test_scores_hold_the_level_and_see_a_slope_among_outliers(rng, scores):
    x = rng.standard_t(2, size=(60, 1000))
    options = {"trend": "steady", "scores": scores, "n_resamples": 99, "rng": 1}
    assert_at_most(bs.batch(bs.segment, x, **options).trend_pvalue <= 0.05, 0.05)
    x += np.linspace(0, 6, 60)[:, None]
    assert_at_least(bs.batch(bs.segment, x, **options).trend_pvalue <= 0.05, 0.8)
