"""What the search of `segment` must do, whichever way it goes about it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from support import ignore_drift
from twins import partition
from twins.noise import ar1

pytestmark = ignore_drift


def segment(x, **options):
    return bs.segment(x, period=None, confidence_level=None, n_resamples=199, rng=1, **options)


@st.composite
def steps(draw, jump):
    """Up to four jumps of about this size in standard normal noise, and their locations."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    lengths = draw(st.lists(st.integers(20, 40), min_size=2, max_size=5))
    jumps = jump * rng.uniform(1, 1.5, len(lengths)) * rng.choice([-1, 1], len(lengths))
    mean = np.repeat(jumps.cumsum(), lengths)
    return mean + rng.normal(size=len(mean)), np.cumsum(lengths)[:-1]


@given(steps(jump=6))
def test_the_changes_found_are_the_best_of_their_number(case):
    x, truth = case
    found = segment(x, trend="none", alpha=0.01).locations.tolist()
    assert len(found) >= len(truth)
    assert found == partition.best_changes(x, np.ones((len(x), 1)), len(found), 3)


@given(steps(jump=2), st.sampled_from(["auto", "none", "steady", "piecewise"]))
def test_turning_a_series_upside_down_changes_nothing(case, trend):
    # Only one of the two could have logarithms.
    upright, inverted = (segment(x, trend=trend, transform="none") for x in (case[0], -case[0]))
    assert inverted.statistic == pytest.approx(upright.statistic, abs=1e-6)
    assert inverted.locations.tolist() == upright.locations.tolist()


@given(steps(jump=2), st.floats(-3, 3))
def test_a_slope_changes_nothing_where_one_is_fitted(case, slope):
    x = case[0]
    level, tilted = (segment(y, trend="steady") for y in (x, x + slope * np.arange(len(x))))
    # The slope moves the smallest step of the series, which is taken for its rounding.
    assert tilted.statistic == pytest.approx(level.statistic, abs=0.05)
    assert tilted.locations.tolist() == level.locations.tolist()


@given(steps(jump=2), st.integers(2, 1000))
def test_equal_sample_sizes_change_nothing(case, size):
    x = case[0]
    plain = segment(x, transform="none", smoothing=None)
    assert segment(x, sample_size=np.full(len(x), size)).statistic == pytest.approx(plain.statistic)


@pytest.mark.parametrize("memory", [0, 0.6])
def test_a_larger_jump_is_found_more_often(memory, rng):
    noise, late = ar1(memory, 100, 400, rng), np.arange(100)[:, None] >= 40
    options = {"n_resamples": 99, "confidence_level": None, "rng": 1}
    shares = [
        np.mean(bs.batch(bs.segment, noise + jump * late, **options).n_changes > 0)
        for jump in (0, 1, 2, 4, 8, 100, 1e6)
    ]
    assert shares == sorted(shares)
    assert shares[-1] == 1
