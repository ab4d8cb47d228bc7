"""`n_changes` and lines that meet."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift
from twins import partition as twin
from twins.noise import ar1

pytestmark = ignore_drift
T = np.arange(60)
ONES = np.ones((60, 1))


def best(x, count, **options):
    options = {"trend": "none", "period": None, "n_resamples": 39, "rng": 1} | options
    return bs.segment(x, n_changes=count, **options)


@pytest.mark.parametrize("count", [0, 1, 2, 3, 7, 19])
@pytest.mark.parametrize("walks", [False, True])
def test_steps_equal_the_plain_dynamic_program(count, walks, rng):
    x = rng.normal(size=60).cumsum() if walks else rng.normal(size=60)
    assert best(x, count).locations.tolist() == twin.best_changes(x, ONES, count, 3)


@pytest.mark.parametrize("shortest", [1, 2, 10])
def test_min_length_is_the_least_length_of_a_segment(shortest, rng):
    x = rng.normal(size=60)
    found = best(x, 4, min_length=shortest).locations
    assert found.tolist() == twin.best_changes(x, ONES, 4, shortest)


def test_weighted_steps_equal_the_plain_dynamic_program(rng):
    sizes = rng.integers(1, 30, 60)
    x, roots = rng.uniform(size=60), np.sqrt(sizes)
    expected = twin.best_changes(x * roots, roots[:, None], 3, 3)
    assert best(x, 3, sample_size=sizes).locations.tolist() == expected


@pytest.mark.parametrize("count", [1, 3])
def test_lines_and_coefficients_equal_the_plain_dynamic_program(count, rng):
    x, z = rng.normal(size=60).cumsum(), rng.normal(size=(60, 2))
    lines = best(x, count, trend="piecewise").locations
    assert lines.tolist() == twin.best_changes(x, np.c_[ONES, T], count, 5)
    coefficients = best(x, count, changes_in="coefficients", regressors=z).locations
    assert coefficients.tolist() == twin.best_changes(x, np.c_[ONES, z], count, 7)


def test_the_real_interest_rate_has_the_breaks_of_bai_and_perron():
    rate = bs.datasets.real_interest_rate()[8:111]  # 1961 to 1986.
    result = bs.segment(rate, n_changes=2, rng=1)
    assert [str(change.last_before) for change in result.changes] == ["1972-10", "1980-07"]


@pytest.mark.parametrize(
    ("trend", "mean"),
    [
        ("none", np.repeat([0, 3, 0, -3], [5001, 7002, 12_003, 6000])),
        ("piecewise", np.concatenate([np.arange(m) / 1000 for m in (5001, 7002, 12_003, 6000)])),
    ],
)
def test_changes_in_a_long_series_are_placed_finely(trend, mean, rng):
    found = best(mean + 0.3 * rng.normal(size=len(mean)), 3, trend=trend).locations
    assert found.tolist() == [5001, 12_003, 24_006]


@pytest.mark.parametrize(
    ("aspect", "make"),
    [
        ("variance", lambda e, late: e * (1 + 3 * late)),
        ("mean-and-variance", lambda e, late: e + 3 * late),
        ("distribution", lambda e, late: e + 3 * late),
        ("autoregression", lambda e, late: e + np.roll(e, 1) * (2 * late - 1)),
        ("season", lambda e, late: e + (3 + 3 * late) * np.sin(np.pi * np.arange(600) / 6)),
    ],
)
def test_every_kind_of_change_has_a_best_one(aspect, make, rng):
    x = make(rng.normal(size=600), np.arange(600) >= 350)
    result = best(x, 1, changes_in=aspect, period="auto")
    assert abs(result.locations[0] - 350) <= 25
    assert len(best(x, 4, changes_in=aspect, period="auto").changes) == 4


def test_pooled_channels_share_the_best_changes(rng):
    data = rng.normal(size=(60, 3)) + 6 * np.c_[T >= 20, T >= 45, T < 0]
    assert best(data * [1, 1000, 1e-3], 2, pool=True).locations.tolist() == [20, 45]


def test_changes_that_were_only_asked_for_are_not_significant(rng):
    results = [best(x, 3) for x in ar1(0.5, 100, 400, rng).T]
    assert_at_most([any(c.pvalue <= 0.05 for c in result.changes) for result in results], 0.05)
    assert "the best fit with 3 changes" in repr(results[0])


@pytest.mark.parametrize("trend", ["auto", "none", "piecewise", "bends"])
def test_a_constant_series_has_finite_best_changes(trend):
    result = best(np.full(60, 2.5), 2, trend=trend)
    assert [(change.jump, change.pvalue) for change in result.changes] == [(0, 1)] * 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_changes": 20}, "use at most 19"),
        ({"n_changes": 3, "min_length": 20}, "use at most 2"),
        ({"n_changes": -1}, "n_changes"),
        ({"n_changes": 2, "max_changes": 1}, "max_changes does not apply"),
        ({"n_changes": 2, "bandwidth": 10}, "n_changes does not apply"),
    ],
)
def test_a_number_that_cannot_be_had_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        bs.segment(np.sin(T), **options)


@given(st.floats(1e-8, 1e8), st.floats(-1e3, 1e3), st.sampled_from([1, -1]))
def test_the_best_changes_depend_on_no_unit_or_offset(unit, offset, sign):
    x = np.random.default_rng(1).normal(size=60)
    assert best(sign * unit * (x + offset), 3).locations.tolist() == best(x, 3).locations.tolist()


def test_bends_are_least_squares_with_lines_that_meet(rng):
    x = np.interp(T, [0, 20, 40, 59], [0, 10, 2, 8]) + rng.normal(size=60)
    result = best(x, 2, trend="bends")
    assert result.locations.tolist() == twin.best_bends(x, 2, 5)
    design = twin.joined_design(60, result.locations)
    np.testing.assert_allclose(result.fitted, design @ np.linalg.lstsq(design, x, rcond=None)[0])
    assert [(change.kind, change.jump) for change in result.changes] == [("bend", 0)] * 2


def test_bends_are_found_and_hold_their_level(rng):
    noise, t = ar1(0.4, 300, 400, rng), np.arange(300)
    options = {"trend": "bends", "n_resamples": 99, "confidence_level": None, "rng": rng}
    assert_at_most(bs.batch(bs.segment, noise + t[:, None] / 10, **options).n_changes > 0, 0.05)
    mean = np.interp(t, [0, 100, 200, 299], [0, 10, 10, 0])[:, None]
    found = bs.batch(bs.segment, noise + mean, **options).locations
    assert_at_least([len(k) == 2 and np.all(abs(k - [100, 200]) <= 20) for k in found], 0.9)


def test_a_jump_becomes_a_steep_line_between_two_bends(rng):
    result = best(20 * (np.arange(200) >= 100) + rng.normal(size=200), 2, trend="bends")
    np.testing.assert_allclose(result.locations, [97, 102], atol=3)


def test_bends_are_not_stuck_at_the_nearest_optimum(rng):
    draws = rng.normal(size=(30, 36))
    found = [
        best(x, 2, trend="bends").locations.tolist() == twin.best_bends(x, 2, 5) for x in draws
    ]
    assert_at_least(found, 0.9)


@pytest.mark.parametrize("trend", ["piecewise", "bends"])
def test_lines_in_the_mean_go_with_steps_in_the_variance(trend, rng):
    x = rng.normal(size=120) + np.maximum(np.arange(120) - 60, 0)
    found = best(x, 1, changes_in="mean-and-variance", trend=trend).locations
    np.testing.assert_allclose(found, [60], atol=4)
