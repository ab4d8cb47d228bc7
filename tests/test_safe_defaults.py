"""Defaults that hold their level, their power and their sizes on awkward series."""

from functools import partial

import numpy as np
import pytest

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift, locate
from twins.noise import ar1, step

pytestmark = ignore_drift

T = np.arange(200)[:, None]
SHAPES = {
    "ramp": ((T - 50) / 100).clip(0, 1),
    "line": T / 200,
    "tent": 1 - abs(T - 100) / 100,
    "swing": np.sin(np.pi * T / 100) / 2,
}


def rejects(test, data, **options):
    return bs.batch(test, data, n_resamples=199, rng=1, **options).pvalue <= 0.05


def test_a_trend_is_no_effect_of_an_intervention(rng):
    data = np.linspace(0, 2, 48)[:, None] + ar1(0, 48, 2000, rng)
    assert_at_most(rejects(bs.intervention_test, data, at=24), 0.05)


@pytest.mark.parametrize("n", [50, 200])
@pytest.mark.parametrize("regressors_wander", [True, False])
def test_a_regression_of_a_random_walk_has_no_break(n, regressors_wander, rng):
    found = []
    for _ in range(40):
        x, y = rng.normal(size=(n, 2)), rng.normal(size=(n, 20)).cumsum(axis=0)
        x = x.cumsum(axis=0) if regressors_wander else x
        segmented = locate(y, regressors=x, changes_in="coefficients")
        found.append([rejects(bs.regression_test, y, regressors=x), segmented.n_changes > 0])
    for alarms in np.hstack(found):
        assert_at_most(alarms, 0.05)


def test_wandering_regressors_make_no_steps(rng):
    series = rng.normal(size=(600, 200, 3)).cumsum(axis=1)
    assert_at_most([locate(x[:, :1], regressors=x[:, 1:]).n_changes[0] > 0 for x in series], 0.06)


@pytest.mark.parametrize("place", [0, 1, -2, -1])
@pytest.mark.parametrize("size", [-1000, 15, 30])
def test_a_wild_value_at_an_end_is_no_change(place, size, rng):
    data = ar1(0, 200, 500, rng)
    data[place] += size
    assert_at_most(rejects(bs.cusum_test, data), 0.05)


@pytest.mark.parametrize("test", [bs.cusum_test, partial(bs.mosum_test, bandwidth=30)])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_larger_gradual_change_is_found_no_less_often(test, shape, rng):
    noise = ar1(0.2, 200, 100, rng)
    small, larger, *largest = (
        rejects(test, noise + size * SHAPES[shape]) for size in (2, 8, 16, 100)
    )
    assert_at_least(larger, min(small.mean(), 0.97))
    assert_at_least(np.ravel(largest), 0.97)


def test_the_ranks_show_a_large_trend(rng):
    assert rejects(bs.distribution_test, ar1(0.2, 200, 30, rng) + 16 * SHAPES["line"]).all()


@pytest.mark.parametrize("options", [{}, {"trend": "steady"}, {"transform": "log"}, {"period": 12}])
def test_a_spike_that_is_set_aside_is_in_no_level_spread_or_interval(options, rng):
    clean = 20 + rng.normal(size=120) + 3 * (np.arange(120) >= 60)
    spoilt = np.where(np.arange(120) == 20, 400, clean)
    expected, found = (bs.segment(x, rng=1, alpha=0.01, **options) for x in (clean, spoilt))
    assert 20 in found.outliers.positions
    assert found.changes[0].jump == pytest.approx(expected.changes[0].jump, abs=0.15)
    assert found.changes[0].jump_interval == pytest.approx(expected.changes[0].jump_interval, 0.1)
    assert found.segments[0].spread == pytest.approx(expected.segments[0].spread, 0.1)
    (drawn,) = (line for line in found.plot().lines if line.get_label() == "fit")
    assert drawn.get_ydata()[0] == pytest.approx(found.segments[0].level)


def test_a_spike_is_set_aside_in_a_pooled_channel(rng):
    x = rng.normal(size=(120, 3)) + step(120, 60, 3)
    x[20, 1] = 400
    assert bs.segment(x, pool=True, rng=1).changes[0].jump == pytest.approx([3] * 3, abs=0.7)


def test_a_long_tail_stays_in_the_levels(rng):
    found = locate(rng.lognormal(size=(200, 150)) + step(200, 100, 3), transform="none")
    levels = [each.segments[0].level for each in found]
    assert np.mean(levels) == pytest.approx(np.exp(0.5), rel=0.1)


@pytest.mark.parametrize("jump", [1e2, 1e6, 1e9])
def test_the_interval_of_a_huge_jump_is_that_of_its_noise(jump, rng):
    frame = bs.batch(bs.segment, ar1(0, 100, 40, rng) + step(100, 50, jump), rng=1).changes_frame()
    frame = frame[frame.location == 50]
    assert np.median(frame.jump_high - frame.jump_low) == pytest.approx(2 * 1.96 * 0.2, rel=0.2)


@pytest.mark.parametrize("noise", [0, 1e-9, 1])
@pytest.mark.parametrize("transform", ["none", "log"])
def test_an_estimate_lies_inside_its_interval(noise, transform, rng):
    for level in rng.uniform(5, 50, 20):
        x = level + noise * rng.normal(size=40) + 7.3 * (np.arange(40) >= 20)
        options = {"transform": transform, "n_resamples": 99, "rng": 1}
        for change in (
            *bs.segment(x, **options).changes,
            *bs.intervention_test(x, 20, **options).changes,
            bs.locate_change(x, **options),
            bs.cusum_test(x, **options),
        ):
            assert change.percent_interval[0] <= change.percent <= change.percent_interval[1]
            assert change.jump_interval[0] <= change.jump <= change.jump_interval[1]


def test_a_constant_column_prints_no_correlation(rng):
    x = np.column_stack([rng.normal(size=(300, 2)), np.ones(300)])
    x[150:, 1] += 2 * x[150:, 0]
    result = bs.segment(x, changes_in="correlation", rng=1)
    assert "correlation of 0 and 1" in repr(result)
    assert "nan" not in repr(result) + repr(result.segments[0]) + result.plot().get_title()


def test_the_best_steps_on_a_long_line_are_even():
    found = bs.segment(np.arange(20_000.0), trend="none", n_changes=3, rng=1)
    assert found.locations.tolist() == [5000, 10_000, 15_000]


def test_a_change_that_all_of_many_channels_share_is_not_split(rng):
    found = locate(rng.normal(size=(200, 200, 60)) + step(200, 100, 3)[..., None], pool=True)
    assert all(100 in locations for locations in found.locations)
