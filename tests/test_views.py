"""The weights and the normal scores that `segment` chooses for its noise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from support import assert_at_least, assert_at_most, locate
from twins.noise import ar1

T = np.arange(300)
_rng = np.random.default_rng(4)
UNEVEN = _rng.normal(1.0 * (T >= 80), np.where(T < 200, 1, 5))
SKEWED = _rng.lognormal(size=300) + (T >= 80) - 50


def test_loud_values_get_less_weight_and_the_levels_stay_plain_means():
    result = bs.segment(UNEVEN, rng=1)
    (change,) = result.changes
    assert change.location == pytest.approx(80, abs=5)
    # The variances are 1 and 25, but the first counts as a fifth of their mean of 9.
    assert result.weights[0] / result.weights[-1] == pytest.approx(25 / 1.8, rel=0.2)
    assert change.mean_after == pytest.approx(UNEVEN[change.location :].mean())
    assert "the search weighted the values" in repr(result)


def test_skewed_values_are_ranked_and_the_levels_keep_their_unit():
    result = bs.segment(SKEWED, rng=1)
    (change,) = result.changes
    assert (result.scores, change.location) == ("normal", pytest.approx(80, abs=3))
    assert change.mean_before == pytest.approx(SKEWED[: change.location].mean())
    assert "the search used normal scores" in repr(result)


def test_normal_noise_is_searched_as_it_is(rng):
    results = locate(ar1(0.5, 200, 400, rng) + 3 * (T[:200, None] >= 90))
    assert_at_most([r.weights is not None or r.scores is not None for r in results], 0.05)


@pytest.mark.parametrize(
    "options", [{"method": "permutation"}, {"scores": "huber"}, {"sample_size": 1 + T % 2}]
)
def test_options_that_say_how_to_treat_the_values_are_not_overruled(options):
    assert bs.segment(UNEVEN, rng=1, **options).weights is None
    assert bs.segment(SKEWED, rng=1, **options).scores is None


@given(st.sampled_from([UNEVEN, SKEWED]), st.floats(1e-6, 1e6), st.floats(-1e3, -1e2))
def test_the_choice_depends_on_no_unit_or_origin(x, unit, origin):
    usual, moved = (bs.segment(y, n_resamples=39, rng=1) for y in (x, unit * (x + origin)))
    assert (moved.scores, moved.weights is None) == (usual.scores, usual.weights is None)
    assert moved.statistic == pytest.approx(usual.statistic, rel=1e-6)


@pytest.mark.parametrize(
    "noise",
    [
        lambda rng: rng.normal(size=(300, 400)) * np.where(T < 200, 1, 4)[:, None],
        lambda rng: rng.normal(size=(300, 400)) * np.where(T < 120, 0.5, 1.5)[:, None],
        lambda rng: rng.lognormal(size=(300, 400)),
    ],
    ids=["loud end", "louder from the change", "skewed"],
)
def test_intervals_cover_the_location_and_the_jump(noise, rng):
    data = noise(rng) + 1.5 * (T >= 120)[:, None] - 50
    results = bs.batch(bs.segment, data, n_resamples=199, rng=1)
    changes = [r.changes[0] for r in results if len(r.changes) == 1]
    assert len(changes) > 340
    assert_at_least([c.interval[0] <= 120 <= c.interval[1] for c in changes], 0.95)
    assert_at_least([c.jump_interval[0] <= 1.5 <= c.jump_interval[1] for c in changes], 0.94)
