"""Each rule of `segment` that the random problems do not need has here a series that does."""

import numpy as np
import pandas as pd

import breakstat as bs
from support import assert_at_least, assert_at_most, has_just, ignore_drift, locate
from twins.noise import ar1, step

pytestmark = ignore_drift


def times(n):
    return np.arange(n)[:, None]


def test_a_huge_step_does_not_hide_a_cycle(rng):
    mean = 3 * np.sin(2 * np.pi * times(600) / 37) + step(600, 150, 2) + step(600, 350, 100)
    assert_at_least(has_just(mean + ar1(0, 600, 60, rng), [150, 350], 10), 0.9)


def test_a_strong_season_of_three_turns_is_not_taken_for_noise(rng):
    data = 2 * np.cos(2 * np.pi * times(160) / 52) + ar1(0.3, 160, 100, rng)
    assert_at_least([result.period == 52 for result in locate(data)], 0.9)


def test_a_step_does_not_hide_a_yearly_season(rng):
    peak = (90 - step(1096, 500, 75)) * (1 - 0.4 * np.cos(2 * np.pi * times(1096) / 365.25))
    cloudy = rng.random((1096, 60)) < 0.35
    data = peak * rng.uniform(np.where(cloudy, 0.1, 0.85), np.where(cloudy, 0.8, 1))
    assert_at_least(
        has_just(pd.DataFrame(data, pd.date_range("2022", periods=1096)), [500], 5), 0.8
    )


def test_a_ramp_does_not_hide_in_persistent_noise(rng):
    data = 3 * np.clip(times(400) - 190, 0, 20) + ar1(0.8, 400, 400, rng)
    assert_at_least(has_just(data, [190, 210], 10), 0.78)


def test_a_short_step_shows_in_coarsely_rounded_values(rng):
    data = np.round(step(100, 90, 1) + 0.2 * ar1(0, 100, 300, rng))
    assert_at_least(has_just(data, [90], 5), 0.8)


def test_channels_that_grow_loud_together_hold_the_level(rng):
    data = rng.normal(size=(200, 60, 600)) * np.exp(times(200) / 80)[..., None]
    pvalues = bs.batch(bs.cusum_test, data, pool=True, n_resamples=39, rng=1).pvalue
    assert_at_most(pvalues <= 0.05, 0.04)


def test_sparse_counts_are_no_spikes(rng):
    days = pd.date_range("2022", periods=365)
    counts = rng.poisson(0.3 + 0.2 * (times(365) % 7 < 5), (365, 100))
    assert_at_most(
        [len(r.outliers) > 0 for r in locate(pd.DataFrame(counts, days), period=7)], 0.15
    )


def test_a_missing_date_does_not_hide_a_rolling_mean(rng):
    raw = pd.DataFrame(rng.normal(100, 5, (400, 250)), pd.date_range("2022", periods=400))
    means = raw.rolling(7).mean().dropna()
    results = locate(means.drop(means.index[200]))
    assert_at_least([result.smoothing == 7 for result in results], 0.97)
    assert_at_most(results.n_changes > 0, 0.05)


def test_a_line_and_a_season_do_not_pass_for_a_step_every_year(rng):
    mean = times(120) / 100 + 0.3 * np.cos(np.pi * times(120) / 6)
    results = locate(mean + 0.03 * ar1(0, 120, 1500, rng), period=12)
    assert max(results.n_changes) < 5


def test_regular_steps_do_not_pass_for_a_cycle(rng):
    results = locate(times(140) // 10 % 2 + 0.1 * ar1(0, 140, 500, rng))
    assert min(results.n_changes) >= 13
