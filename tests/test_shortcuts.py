"""The quick ways, against the plain ones."""

import numpy as np
import pytest

import breakstat as bs
from support import assert_at_least, assert_rate, ignore_drift, in_doubles, resamples
from twins import effects, noise

pytestmark = ignore_drift


@pytest.mark.parametrize("n", [101, 2 * 103, 1009])
def test_paired_transforms_match_those_in_double_precision(rng, n):
    x = rng.normal(size=n)
    quick = [
        bs.cusum_test(x, method="frequency", n_resamples=301, rng=1, workers=w) for w in (1, 3)
    ]
    with in_doubles():
        plain = bs.cusum_test(x, method="frequency", n_resamples=301, rng=1)
    assert quick[0] == quick[1]
    np.testing.assert_allclose(quick[0].null_distribution, plain.null_distribution, 1e-4)


@pytest.mark.parametrize("n", [21, 22, 64])
@in_doubles()
def test_running_differences_match_the_direct_sums(rng, n):
    x = rng.normal(size=n)
    drawn = resamples((x - x.mean()) / x.std(), bs.Permutation(), 50, 1)
    windows = np.lib.stride_tricks.sliding_window_view(drawn, 10, axis=1).sum(axis=2)
    expected = np.abs(windows[:, 10:] - windows[:, :-10]).max(axis=1) / np.sqrt(20)
    found = bs.mosum_test(x, 10, method="permutation", variance="global", n_resamples=50, rng=1)
    np.testing.assert_allclose(found.null_distribution, expected, 1e-10)


@pytest.mark.parametrize("order", [1, 4, 11])
def test_burg_from_lagged_products_matches_the_lattice(rng, order):
    """The width of a level's interval is the one public trace of that fit."""
    n = 20_000
    x = noise.panel_noise("ar2", n, 1, rng)[:, 0]
    reflections, variances = effects.reflections_of(x - x.mean(), order)
    tau = np.sqrt(variances[-1]) / (1 - effects.coefficients_of(reflections).sum())
    low, high = (
        bs.segment(x, method=bs.Sieve(order), max_changes=0, rng=1).segments[0].level_interval
    )
    assert (high - low) / 2 == pytest.approx(1.96 * tau / np.sqrt(n), rel=0.003)


def test_changes_that_share_their_resamples_are_covered(rng):
    lengths = rng.integers(80, 160, 700)
    jumps = rng.uniform(1.5, 3, 700) * np.tile([1, -1], 350)
    x = np.repeat(jumps.cumsum(), lengths) + rng.normal(size=lengths.sum())
    changes = bs.segment(x, n_resamples=199, rng=1).changes
    low, high = np.transpose([change.interval for change in changes])
    truth = lengths.cumsum()[:-1, None]
    assert_rate(((low <= truth) & (truth <= high)).any(axis=1), 0.95, 0.99)


@pytest.mark.parametrize(("name", "least"), [("iid", 0.9), ("ar0.9", 0.4)])
def test_a_ramp_is_not_lost_by_leaving_out_the_search_for_lines(rng, name, least):
    ramp = noise.long_run_deviation(name) * np.clip((np.arange(200) - 160) / 6, 0, None)
    x = noise.panel_noise(name, 200, 200, rng) + ramp[:, None]
    found = bs.batch(bs.segment, x, n_resamples=99, rng=1, confidence_level=None)
    assert_at_least(np.array(found.trend) == "piecewise", least)
