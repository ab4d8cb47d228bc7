"""Resamples in single precision against the same resamples in double precision."""

from functools import partial

import numpy as np
import pytest
from scipy.signal import lfilter

import breakstat as bs
from support import ignore_drift, in_doubles

pytestmark = ignore_drift
TESTS = {
    "cusum": bs.cusum_test,
    "sum": partial(bs.cusum_test, statistic="sum", gamma=0.25),
    "range": partial(bs.cusum_test, statistic="range", long_run_variance="bartlett"),
    "frequency": partial(bs.cusum_test, method="frequency"),
    "permutation": partial(bs.cusum_test, method="permutation"),
    "block-permutation": partial(bs.cusum_test, method="block-permutation"),
    "mosum": partial(bs.mosum_test, bandwidth=10),
    "segment": partial(bs.segment, trend="none", confidence_level=None),
}


def persistent(rho):
    return lambda n, rng: lfilter([1], [1, -rho], rng.normal(size=n))


SERIES = {
    "ar0.5": persistent(0.5),
    "ar0.998": persistent(0.998),
    "ar-0.99": persistent(-0.99),
    "walk": persistent(1),
    "ties": lambda n, rng: rng.integers(2, size=n),
    "outlier": lambda n, rng: rng.normal(size=n) + 1e9 * (np.arange(n) == n // 3),
    "growing": lambda n, rng: rng.normal(size=n) * np.linspace(1, 30, n),
    "seasonal": lambda n, rng: rng.normal(size=n) + 3 * np.sin(np.arange(n) * np.pi / 6),
}


def in_both_precisions(call):
    with in_doubles():
        double = call()
    return call(), double


def assert_agree(single, double):
    """Far closer than the Monte Carlo error. Rounding can tip the order or the split of a few."""
    assert (single.statistic, single.method) == (double.statistic, double.method)
    count = len(double.null_distribution)
    gaps = abs(single.null_distribution - double.null_distribution)
    assert np.quantile(gaps, 0.9) < 0.01 * double.null_distribution.std() + 1e-5
    error = np.sqrt(double.pvalue * (1 - double.pvalue) / count)
    assert abs(single.pvalue - double.pvalue) <= error / 4 + 1e-12


@pytest.mark.parametrize(("n", "count"), [(100, 1999), (2003, 999), (20_000, 99)])
@pytest.mark.parametrize("series", SERIES)
@pytest.mark.parametrize("test", TESTS)
def test_pvalues_agree(test, series, n, count, rng):
    x = SERIES[series](n, rng)
    assert_agree(*in_both_precisions(partial(TESTS[test], x, n_resamples=count, rng=1)))


@pytest.mark.parametrize(
    ("test", "series", "n"),
    [("cusum", "ar0.998", 10**7), ("segment", "ar0.5", 10**7), ("frequency", "ar0.5", 10**6)],
)
def test_pvalues_agree_at_the_largest_length(test, series, n, rng):
    call = partial(TESTS[test], SERIES[series](n, rng), period=None, n_resamples=19, rng=1)
    single, double = in_both_precisions(call)
    assert not np.array_equal(single.null_distribution, double.null_distribution)
    assert_agree(single, double)


@pytest.mark.parametrize("test", ["cusum", "permutation", "mosum"])
@pytest.mark.parametrize("size", [1e3, 1e5, 1e7, 1e9])
def test_one_huge_outlier_leaves_differences_that_only_doubles_see(
    test, size, instruction_set, rng
):
    for x in rng.normal(size=(10, 200)) + size * (np.arange(200) == 70):
        single, double = in_both_precisions(partial(TESTS[test], x, n_resamples=499, rng=1))
        assert single.pvalue == double.pvalue


@pytest.mark.parametrize(
    "options",
    [
        {"method": "bootstrap"},
        {"method": "block"},
        {"method": bs.Sieve(wild=False)},
        {"weight": lambda t: 1e-30 * t},
        {"x": np.sin(np.arange(500) / 9) + 1e-6 * np.random.default_rng(1).normal(size=500)},
    ],
    ids=["bootstrap", "blocks", "replacement", "tiny-weight", "nearly-deterministic"],
)
def test_what_single_precision_would_spoil_stays_in_double(options, rng):
    call = partial(bs.cusum_test, **{"x": rng.normal(size=500), **options}, n_resamples=99, rng=1)
    single, double = in_both_precisions(call)
    assert single == double


@pytest.mark.parametrize("test", ["cusum", "sum", "range", "mosum", "segment"])
def test_a_long_resample_is_the_same_on_any_thread_and_in_any_group(test, instruction_set, rng):
    """Crossed shuffles depend on their number, and are tested on their own."""
    call = partial(TESTS[test], SERIES["seasonal"](5000, rng), rng=1)
    fewer, more = call(n_resamples=21, workers=1), call(n_resamples=70, workers=3)
    np.testing.assert_array_equal(fewer.null_distribution, more.null_distribution[:21])
