"""A permutation test is exact if its null distribution is that of its statistic over all orders."""

import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from support import assert_rate, ignore_drift, in_doubles, resamples

pytestmark = ignore_drift
TESTS = {
    "cusum": bs.cusum_test,
    "cusum-sum": partial(bs.cusum_test, statistic="sum", gamma=0.25),
    "cusum-range": partial(bs.cusum_test, statistic="range"),
    "cusum-ar": partial(bs.cusum_test, long_run_variance="ar"),
    "cusum-bartlett": partial(bs.cusum_test, long_run_variance="bartlett"),
    "mosum": partial(bs.mosum_test, bandwidth=3),
    "mosum-local": partial(bs.mosum_test, bandwidth=3, variance="local"),
    "mosum-ranks": partial(bs.mosum_test, bandwidth=3, scores="rank"),
    "distribution": bs.distribution_test,
    "distribution-ks": partial(bs.distribution_test, statistic="ks"),
    "segment": partial(bs.segment, bandwidth=[3], confidence_level=None),
    "segment-single": partial(bs.segment, bandwidth=3, confidence_level=None),
}
every_test = pytest.mark.parametrize("name", TESTS)


def permuted(name):
    return partial(TESTS[name], method="permutation", n_resamples=19, rng=1)


def enumerate_orders(name, values):
    orders = np.array(list(itertools.permutations(values)))
    return orders, bs.batch(permuted(name), orders.T).statistic


@every_test
def test_pvalues_are_those_of_full_enumeration(name):
    orders, statistics = enumerate_orders(name, [0.3, 1.1, 1.1, -0.6, 2.3, 0.75, 40])
    for rank in (50, 500, 2500):
        chosen = np.argsort(-statistics)[rank]
        exact = np.mean(statistics >= statistics[chosen] - 1e-9 * (1 + abs(statistics[chosen])))
        pvalue = permuted(name)(orders[chosen], n_resamples=39_999).pvalue
        assert pvalue == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 40_000))


def with_wild_values(seed, n, share):
    rng = np.random.default_rng(seed)
    return rng.normal(size=n) + 30 * (rng.random(n) < share)


@pytest.mark.parametrize("name", [name for name in TESTS if "segment" not in name])
@given(seed=st.integers(0, 2**32), n=st.integers(20, 90), share=st.floats(0, 0.4))
@in_doubles()
def test_a_resample_gets_the_statistic_that_it_would_get_as_data(name, seed, n, share):
    x = with_wild_values(seed, n, share)
    as_data = bs.batch(permuted(name), resamples(x, bs.Permutation(), 19, 1).T).statistic
    np.testing.assert_allclose(permuted(name)(x).null_distribution, as_data, 1e-7, 1e-9)


@pytest.mark.parametrize("name", ["segment", "segment-single"])
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32), share=st.floats(0, 0.4))
@in_doubles()
def test_each_resampled_score_is_that_of_some_order_of_the_data(name, seed, share):
    x = with_wild_values(seed, 7, share)
    _, statistics = enumerate_orders(name, x)
    null = permuted(name)(x, n_resamples=99).null_distribution
    assert np.isclose(null[:, None], statistics, 1e-8, 1e-9).any(axis=1).all()


@pytest.mark.parametrize("share", [0.03, 0.3])
def test_segment_is_exact_on_two_modes(share, rng):
    data = rng.normal(size=(200, 3000)) + 20 * (rng.random((200, 3000)) < share)
    options = {"method": "permutation", "n_resamples": 19, "confidence_level": None, "rng": rng}
    assert_rate(bs.batch(bs.segment, data, **options).pvalue <= 0.05, 0.05)
