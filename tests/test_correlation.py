from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import breakstat as bs
from support import assert_at_least, assert_at_most
from twins import noise

search = partial(bs.segment, changes_in="correlation", n_resamples=99, rng=1)
MOVING = np.repeat([0.2, 0.7], 250)


def pairs(correlations, count, rng, name="iid"):
    x, other = (noise.panel_noise(name, len(correlations), count, rng) for _ in range(2))
    r = correlations[:, None]
    return np.stack([x, r * x + np.sqrt(1 - r**2) * other], axis=1)


@pytest.mark.parametrize("name", ["iid", "ar0.5", "t3"])
@pytest.mark.parametrize(("factor", "shift"), [(1, 0), (3, 0), ([[5], [1]], 4)])
def test_means_and_spreads_are_ignored(rng, name, factor, shift):
    x = pairs(np.full(300, 0.5), 200, rng, name)
    x[150:] *= factor
    x[100:] += shift
    assert_at_most(bs.batch(search, x).n_changes > 0, 0.075)


@pytest.mark.parametrize("name", ["ar0.8", "arma"])
def test_a_step_that_the_noise_hides_does_not_lower_a_high_correlation(rng, name):
    x = pairs(np.full(500, 0.9), 200, rng, name)
    x[250:, 0] *= 10
    x[350:] += 4
    assert_at_most(bs.batch(search, x).n_changes > 0, 0.075)


def test_power(rng):
    assert_at_least(bs.batch(search, pairs(MOVING, 200, rng)).n_changes > 0, 0.9)


def test_segments_have_the_correlations_and_about_the_intervals_of_scipy(rng):
    x = pairs(np.repeat([-0.5, 0.8], 1000), 1, rng)[..., 0]
    result = search(pd.DataFrame(x, columns=["gold", "oil"]))
    for found, part in zip(result.segments, np.split(x, result.locations), strict=True):
        peer = stats.pearsonr(*part.T)
        assert found.correlation[0, 1] == pytest.approx(peer.statistic, abs=0.005)
        ends = [end[0, 1] for end in found.correlation_interval]
        assert ends == pytest.approx(peer.confidence_interval(), abs=0.015)
    assert "correlation of gold and oil" in str(result)
    assert result.to_frame().correlation_gold_oil_after[0] == result.segments[1].correlation[0, 1]


@settings(max_examples=8)
@given(seed=st.integers(0, 2**32), exponent=st.integers(-50, 50), shift=st.floats(-100, 100))
def test_units_of_the_columns_do_not_matter(seed, exponent, shift):
    x = pairs(MOVING, 1, np.random.default_rng(seed))[..., 0]
    plain, moved = search(x), search((x + shift) * [10.0**exponent, 3])
    assert (moved.pvalue, list(moved.locations)) == (plain.pvalue, list(plain.locations))


def test_equal_or_constant_columns_have_no_change(rng):
    x = rng.normal(size=200)
    assert search(np.c_[x, 2 * x]).pvalue == search(np.c_[x, np.ones(200)]).pvalue == 1


@pytest.mark.parametrize("shape", [(100,), (100, 1), (100, 31)])
def test_it_needs_2_to_30_columns(rng, shape):
    with pytest.raises(ValueError, match="correlation"):
        search(rng.normal(size=shape))


def test_a_correlation_near_1_leaves_the_interval_of_its_neighbour_alone(rng):
    for x in pairs(np.repeat([0, 1], 200), 20, rng).T:
        first = search(x.T).segments[0]
        low, high = first.correlation_interval
        # Two standard errors each way, up to three more for the search, and one for their error.
        assert high[0, 1] - low[0, 1] < 8 / np.sqrt(first.end)
