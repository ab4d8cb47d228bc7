"""`segment` finds the changes that anyone can see, and none in noise that tempts it."""

import numpy as np
import pytest
from scipy.signal import lfilter

import breakstat as bs
from support import assert_at_least, assert_at_most, has_just, ignore_drift, locate
from twins.noise import ar1, panel_noise

pytestmark = ignore_drift

COUNT = 300


def columns(values, lengths):
    return np.tile(np.repeat(values, lengths)[:, None], COUNT)


def test_thirteen_jumps_of_ten_deviations_are_all_found():
    x = np.arange(140) // 10 % 2 + 0.1 * np.random.default_rng(0).normal(size=140)
    result = bs.segment(x, rng=1)
    assert result.locations.tolist() == list(range(10, 140, 10))
    assert (result.pvalue, result.smoothing, result.period) == (0.001, None, None)


def cache_misses(rng, floor):
    missed = rng.binomial(1, 0.6, floor.shape)
    return rng.normal(floor + missed * rng.uniform(200, 1500, floor.shape), 20)


# The law of the values, its parameter and length in each segment, the reach and the least share.
PLAIN = {
    "teeth": (lambda rng, m: rng.normal(m, 0.1), [0, 1] * 7, [10] * 14, 1, 0.95),
    "stairs": (lambda rng, m: rng.normal(m, 0.03), range(15), [10] * 15, 1, 0.95),
    "plateaus": (
        lambda rng, m: rng.normal(m),
        [3, -4, 2, 9, 0, -6, 1, 7, -2, 5, -7, -1],
        [18, 6, 27, 11, 30, 8, 21, 5, 16, 25, 9, 20],
        2,
        0.95,
    ),
    "a loud dip": (
        lambda rng, m: rng.normal(m, 0.07 - 0.15 * m),
        [0, -0.65, 0],
        [51, 15, 119],
        2,
        0.85,
    ),
    "cases": (lambda rng, m: np.floor(rng.lognormal(m, 0.7)), [5.7, 1.2], [38, 38], 3, 0.95),
    "waits": (lambda rng, m: rng.exponential(m), [1, 4], [60, 60], 10, 0.85),
    "sparse counts": (lambda rng, m: rng.poisson(m), [0.05, 0.5], [250, 115], 20, 0.85),
    "a second mode": (
        lambda rng, m: rng.normal(8 * rng.binomial(1, m)),
        [0, 0.4],
        [120, 80],
        10,
        0.8,
    ),
    "a floor": (cache_misses, [900, 720], [250, 150], 10, 0.7),
}


@pytest.mark.parametrize("name", PLAIN)
def test_just_the_plain_changes_are_found(name, rng):
    law, parameters, lengths, reach, share = PLAIN[name]
    data = law(rng, columns(parameters, lengths))
    assert_at_least(has_just(data, np.cumsum(lengths)[:-1], reach), share)


def shocks(rng, memory, n):
    return lfilter([1], [1, -memory], rng.standard_t(3, (n + 200, 600)), axis=0)[200:]


T = np.arange(250)[:, None]
TRAPS = {
    "persistent shocks": lambda rng: shocks(rng, 0.75, 200),
    "very persistent shocks": lambda rng: shocks(rng, 0.9, 500),
    "dying down": lambda rng: np.exp(-T / 100) * ar1(0.5, 250, 600, rng),
    "a loud patch": lambda rng: (1 + 3 * (abs(T - 100) < 25)) * ar1(0.4, 250, 600, rng),
    "a rare mode": lambda rng: rng.normal(20 * rng.binomial(1, 0.15, (300, 600))),
    "rare events": lambda rng: rng.poisson(0.08, (300, 600)),
    "rain": lambda rng: rng.exponential(rng.binomial(1, 0.3, (365, 600))),
}


@pytest.mark.parametrize("name", TRAPS)
def test_tempting_noise_raises_few_false_alarms(name, rng):
    assert_at_most(locate(TRAPS[name](rng)).n_changes > 0, 0.06)


def test_a_walk_with_heavy_tails_is_not_cut_at_its_largest_steps(rng):
    walks = rng.standard_t(5, (500, 400)).cumsum(axis=0)
    assert_at_most(locate(walks).n_changes > 0, 0.08)


@pytest.mark.parametrize(("memory", "jump", "share"), [(0, 2, 0.5), (0.5, 3.6, 0.6)])
def test_a_jump_is_found_among_thirty_values(memory, jump, share, rng):
    data = ar1(memory, 30, 1000, rng) + jump * (T[:30] >= 15)
    assert_at_least(locate(data).n_changes > 0, share)


@pytest.mark.parametrize("noise", ["iid", "ar0.5", "t3"])
def test_pvalues_without_a_change_fill_their_range(noise, rng):
    assert 0.4 <= np.median(locate(panel_noise(noise, 200, 500, rng)).pvalue) <= 0.7


def test_a_long_series_loses_none_of_the_jumps_that_a_short_one_shows(rng):
    data = 3 * (np.arange(30_000) // 100 % 2)[:, None] + ar1(0.7, 30_000, 4, rng)
    in_parts = locate(np.hstack(np.split(data, 30))).n_changes.mean() / 9
    assert in_parts < locate(data).n_changes.mean() / 299 <= 1.02
    assert in_parts > 0.6


def test_sensors_that_drift_do_not_cut_a_fault_into_pieces(rng):
    data = rng.normal(size=(1100, 6, 60))
    data[550:900, :2] += [[3], [-1.5]]
    drift = lfilter([1], [1, -0.97], rng.normal(size=(1100, 2, 60)), axis=0).cumsum(axis=0)
    data[:, 4:] = 0.02 * data[:, 4:] + drift / drift.std(axis=0)
    assert_at_least(has_just(data, [550, 900], 10, pool=True), 0.9)
