"""What one search gives `segment`: true small p-values, no cliffs, and options that combine."""

import itertools

import numpy as np
import pytest

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift, locate
from twins.noise import ar1, panel_noise

T = np.arange(200)


@ignore_drift
@pytest.mark.parametrize("n", [20, 30, 60, 100])
@pytest.mark.parametrize("noise", ["iid", "ar0.5", "t3"])
def test_small_pvalues_are_rare_in_short_noise(noise, n, rng):
    pvalues = locate(panel_noise(noise, n, 4200, rng), rng=rng, n_resamples=999).pvalue
    for level, share in [(0.05, 0.065), (0.01, 0.016), (0.001, 0.003)]:
        assert_at_most(pvalues <= level, share)


def test_a_weight_next_to_one_changes_no_answer(rng):
    data = ar1(0.5, 200, 100, rng) + (2.5 * (T >= 70) + 2.5 * (T >= 140))[:, None]
    # Given sizes replace the weights and the scores that the search would choose.
    data = data[:, [r.weights is None and r.scores is None for r in locate(data)]]
    plain = locate(data)
    weighted = locate(data, sample_size=1 + 1e-9 * (T == 17))
    assert [list(k) for k in weighted.locations] == [list(k) for k in plain.locations]
    np.testing.assert_allclose(weighted.statistic, plain.statistic, atol=1e-5)


@pytest.mark.parametrize("n", [4000, 4200, 20_000])
def test_bends_are_found_at_any_length(n, rng):
    knots = np.linspace(0, n, 6)
    result = bs.segment(
        np.interp(np.arange(n), knots, [0, 20, 0, 20, 0, 20]) + rng.normal(size=n), rng=rng
    )
    assert result.trend == "piecewise"
    np.testing.assert_allclose(result.locations, knots[1:-1], atol=n / 100)


def test_lines_are_weighted(rng):
    sizes = np.where(T % 2, 400, 1)
    data = np.maximum(T - 100, 0)[:, None] / 100 + ar1(0, 200, 100, rng) / np.sqrt(sizes)[:, None]
    found = locate(data, rng=rng, trend="piecewise", sample_size=sizes).locations
    assert_at_least([len(k) == 1 and abs(k[0] - 100) <= 8 for k in found], 0.9)


@ignore_drift
@pytest.mark.parametrize("trend", ["none", "steady"])
def test_the_trend_is_honoured_for_changes_in_the_variance(trend, rng):
    x = T / 5 + rng.normal(size=200)
    assert bs.segment(x, changes_in="variance", trend=trend, rng=rng).trend == trend


@pytest.mark.parametrize("slope", [0, 30])
def test_regressors_that_explain_much_hide_no_change_in_their_coefficients(slope, rng):
    z = rng.normal(size=400)
    signal = z * (slope + 1.5 * (abs(np.arange(400) - 200) < 20))
    data = signal[:, None] + ar1(0, 400, 100, rng)
    assert_at_least(
        locate(data, rng=rng, changes_in="coefficients", regressors=z).n_changes == 2, 0.9
    )


OPTIONS = {
    "lines": {"trend": "piecewise"},
    "season": {"period": 10},
    "regressors": {"regressors": np.sin(T**2)},
    "coefficients": {"changes_in": "coefficients", "regressors": np.sin(T**2)},
    "spread": {"changes_in": "mean-and-variance"},
    "sizes": {"sample_size": 1 + T % 3},
    "pool": {"pool": True},
}


@ignore_drift
@pytest.mark.parametrize(
    "pair",
    [p for p in itertools.combinations(OPTIONS, 2) if p != ("coefficients", "spread")],
    ids=str,
)
def test_every_pair_of_options_finds_a_clear_step(pair, rng):
    options = OPTIONS[pair[0]] | OPTIONS[pair[1]]
    data = ar1(0.3, 200, 3, rng) + 8 * (T >= 120)[:, None]
    result = bs.segment(data if "pool" in pair else data[:, 0], alpha=0.002, rng=rng, **options)
    np.testing.assert_allclose(result.locations, [120], atol=1)


def test_a_decaying_start_is_not_called_noise(rng):
    data = 100 * np.exp(-T / 3)[:, None] + ar1(0, 200, 100, rng)
    assert_at_least(locate(data, rng=rng).n_changes > 0, 0.85)


def test_many_short_segments_are_not_taken_for_persistent_noise(rng):
    data = (T[:140] // 10 % 2)[:, None] + 0.4 * ar1(0, 140, 300, rng)
    assert_at_least(locate(data, rng=rng).n_changes > 0, 0.85)


def test_a_constant_stretch_does_not_hide_a_short_noisy_end(rng):
    data = ar1(0, 200, 300, rng) * (T >= 180)[:, None]
    assert_at_most(locate(data, rng=rng).n_changes > 0, 0.05)
    assert_at_least(locate(data + 2 * (T >= 180)[:, None], rng=rng).n_changes > 0, 0.8)


@ignore_drift
def test_a_walk_that_many_channels_share_is_no_change(rng):
    walks = 0.3 * rng.normal(size=(200, 1, 150)).cumsum(axis=0)
    data = walks + ar1(0.5, 200, 30 * 150, rng).reshape(200, 30, 150)
    assert_at_most(locate(data, rng=rng, pool=True, n_resamples=39).n_changes > 0, 0.08)


@ignore_drift
def test_a_factor_does_not_carry_one_channels_trend_to_the_others(rng):
    data = ar1(0.5, 200, 13 * 200, rng).reshape(200, 13, 200)
    data = data[:, 1:] + data[:, :1]
    data[:, 0] += T[:, None] / 10
    assert_at_most(locate(data, rng=rng, pool=True, n_resamples=39).n_changes > 0, 0.065)


def test_a_long_pool_of_skewed_channels_holds_its_level(rng):
    data = rng.exponential(size=(5000, 4, 250)) ** 2
    found = locate(data, rng=rng, pool=True, n_resamples=39, trend="none", period=None)
    assert_at_most(found.n_changes > 0, 0.05)


def test_us_growth_calms_down_in_1984_wherever_the_sample_ends():
    """McConnell and Perez-Quiros (2000). The samples end from 1997 to 2009."""
    growth = np.asarray(bs.datasets.us_growth()["gdp"])
    for end in range(154, 203, 6):
        found = bs.segment(growth[:end], changes_in="variance", rng=1).locations
        assert np.any(abs(found - 100) <= 8)
