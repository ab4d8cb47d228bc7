"""Permutations that share their shuffles are still exact, and as precise as independent ones."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import breakstat as bs
from support import assert_rate, ignore_drift, in_doubles, resamples

pytestmark = ignore_drift


def permute(n, count, seed, method=None):
    return resamples(np.arange(n), method or bs.Permutation(), count, seed).astype(int)


@pytest.mark.parametrize("count", [1, 31, 32, 33, 200])
@pytest.mark.parametrize("length", [1, 3, 4])
def test_each_resample_holds_each_block_once(count, length, instruction_set):
    blocks = [tuple(block) for block in np.split(np.arange(20), range(length, 20, length))]
    for seed in range(8):
        for row in permute(20, count, seed, bs.BlockPermutation(length)):
            parts = np.split(row, np.flatnonzero(row % length == 0)[1:])
            assert sorted(map(tuple, parts)) == blocks


@pytest.mark.parametrize("other", [1, 32, 33])
def test_two_resamples_are_independent_and_uniform(other):
    """They share an order, a copy, or neither."""
    pairs = np.array([permute(3, 34, seed)[[0, other]].ravel() for seed in range(7200)])
    _, counts = np.unique(pairs, axis=0, return_counts=True)
    assert len(counts) == 36
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("count", [39, 99])
def test_the_level_is_exact_over_all_orders_of_a_tiny_series(count):
    """The statistic of the first values has no ties, so each rank of the data is as likely."""
    values = np.array([0, 1, 3, 7, 15, 31.0])
    orders = np.array(list(itertools.permutations(values))).T
    weights = 40.0 ** -np.arange(6)
    found = bs.batch(
        bs.resampling_test,
        np.tile(orders, 20),
        statistic=lambda x: weights @ x,
        vectorized=True,
        studentise=False,
        method="permutation",
        n_resamples=count,
        rng=1,
    )
    for alpha in (0.05, 0.1, 0.5):
        # A resample repeats the data in one case of 720, and that tie counts against them.
        assert_rate(found.pvalue <= alpha, alpha - 1 / math.factorial(6), alpha)


def test_the_level_holds_with_ties(rng):
    data = rng.poisson(0.7, (12, 100_000))
    pvalues = bs.batch(bs.cusum_test, data, method="permutation", n_resamples=199, rng=1).pvalue
    for alpha in (0.005, 0.01, 0.05):
        assert_rate(pvalues <= alpha, alpha / 4, alpha)


@pytest.mark.parametrize("method", ["permutation", bs.BlockPermutation(3), "frequency"])
def test_a_pvalue_varies_over_seeds_as_a_binomial_share_does(method, rng):
    data = np.tile(rng.normal(size=(50, 1)), 4000)
    pvalues = bs.batch(bs.cusum_test, data, method=method, n_resamples=399, rng=1).pvalue
    share = pvalues.mean()
    assert pvalues.std() == pytest.approx(np.sqrt(share * (1 - share) / 399), rel=0.05)


@pytest.mark.parametrize("method", ["permutation", bs.BlockPermutation(7), "frequency"])
@pytest.mark.parametrize("n", [500, 16_411, 20_000])
def test_any_order_of_the_work_gives_the_same_resamples(method, n, rng, instruction_set):
    x = rng.normal(size=n)
    options = {"method": method, "n_resamples": 70, "rng": 1}
    one, two = (bs.cusum_test(x, workers=workers, **options) for workers in (1, 2))
    with in_doubles():
        precise = bs.cusum_test(x, **options)
    assert one == two
    np.testing.assert_allclose(one.null_distribution, precise.null_distribution, rtol=2e-5)


@pytest.mark.parametrize("kernel", ["uniform", "triangular", "epanechnikov"])
@pytest.mark.parametrize("method", ["permutation", "sieve"])
@pytest.mark.parametrize(("n", "bandwidth"), [(200, 5), (16_000, 128), (16_000, 7000)])
def test_moving_sums_lose_little_in_single_precision(kernel, method, n, bandwidth, rng):
    x = rng.standard_t(2, n)
    options = {"kernel": kernel, "method": method, "n_resamples": 64, "rng": 1}
    rough = bs.mosum_test(x, bandwidth, **options)
    with in_doubles():
        precise = bs.mosum_test(x, bandwidth, **options)
    np.testing.assert_allclose(rough.null_distribution, precise.null_distribution, rtol=5e-5)
