"""The search of `segment` for one series, against its plain twin."""

import numpy as np
import pytest

import breakstat as bs
from breakstat._core import Tuning
from support import ignore_drift, in_doubles, resamples
from twins import multiscale
from twins import segment as twin
from twins.noise import ar1


def noise(n, rng, persistence=0.0):
    return ar1(persistence, n, 1, rng)[:, 0]


def bend(n, slope):
    return slope * np.maximum(np.arange(n) - n // 2, 0)


def spikes(n, places):
    return 15.0 * np.isin(np.arange(n), places)


SERIES = {
    "short noise": lambda rng: noise(30, rng),
    "noise": lambda rng: noise(200, rng),
    "persistent noise": lambda rng: noise(300, rng, 0.8),
    "short step": lambda rng: noise(40, rng) + np.repeat([0, 5], [15, 25]),
    "teeth": lambda rng: noise(180, rng) + np.repeat([0, 4] * 6, 15),
    "steps in persistent noise": lambda rng: (
        noise(300, rng, 0.6) + np.repeat([0, 5, 1, 7], [60, 100, 40, 100])
    ),
    "step in heavy tails": lambda rng: rng.standard_t(2, 160) + np.repeat([0, 4], 80),
    "step in uneven noise": lambda rng: (
        noise(150, rng) * np.linspace(0.5, 3, 150) + np.repeat([0, 6], [120, 30])
    ),
    "step in counts": lambda rng: 1.0 * rng.poisson(np.repeat([0.3, 3], 60)),
    "step and spikes": lambda rng: (
        noise(150, rng) + np.repeat([0, 3], 75) + spikes(150, [0, 20, 21, 50, 90, 120])
    ),
    "line": lambda rng: noise(100, rng) + np.arange(100) / 5,
    "bend": lambda rng: noise(160, rng, 0.3) + bend(160, 0.3),
    "bend, jump and spikes": lambda rng: (
        noise(120, rng) + bend(120, 0.5) + np.repeat([0, 12], [30, 90]) + spikes(120, [10, 100])
    ),
}


def assert_equals_twin(result, trend, found):
    assert result.trend == trend
    assert result.statistic == pytest.approx(found.evidence, abs=1e-6)
    expected = twin.select(found, result.threshold) if result.pvalue <= result.alpha else []
    assert result.locations.tolist() == expected


def segment(x, **options):
    return bs.segment(x, period=None, confidence_level=None, n_resamples=199, rng=1, **options)


@ignore_drift
@pytest.mark.parametrize("name", SERIES)
def test_default_search_equals_the_twin(name, rng):
    x = SERIES[name](rng)
    assert_equals_twin(segment(x), *twin.search(x, Tuning()))


@ignore_drift
@pytest.mark.parametrize("trend", ["none", "steady", "piecewise"])
def test_search_under_a_given_trend_and_order_equals_the_twin(trend, instruction_set, rng):
    x = noise(90, rng, 0.4) + np.arange(90) / 30 + np.repeat([0, 7, 0], 30)
    result = segment(x, trend=trend, method=bs.Sieve(3))
    assert len(result.locations) > 0
    assert_equals_twin(result, *twin.search(x, Tuning(), trend, order=3))


@ignore_drift
@pytest.mark.parametrize("trend", ["auto", "steady", "piecewise"])
def test_search_with_sample_sizes_equals_the_twin(trend, rng):
    sizes = rng.integers(5, 100, 120)
    x = noise(120, rng) / np.sqrt(sizes) + np.repeat([0, 0.8, 0.2], 40)
    result = segment(x, trend=trend, sample_size=sizes)
    assert len(result.locations) > 0
    assert_equals_twin(result, *twin.search(x, Tuning(), trend, sizes=sizes))


@ignore_drift
def test_search_for_coefficients_equals_the_twin(instruction_set, rng):
    regressors = ar1(0.5, 150, 2, rng)
    x = noise(150, rng, 0.3) + np.repeat([1, 3, 0], 50) * regressors[:, 0] + regressors[:, 1]
    result = segment(x, trend="none", regressors=regressors, changes_in="coefficients")
    assert len(result.locations) > 0
    assert_equals_twin(result, *twin.search(x, Tuning(), "none", regressors=regressors))


@ignore_drift
def test_changes_in_independent_noise_are_those_of_the_twin(rng):
    x = SERIES["teeth"](rng)
    result = segment(x, method="permutation")
    _, found = twin.search(x, Tuning(), "none", order=0)
    assert result.locations.tolist() == twin.select(found, result.threshold)


@ignore_drift
@pytest.mark.parametrize("name", ["persistent noise", "step in uneven noise"])
def test_null_distribution_is_the_scan_of_resampled_innovations(name, instruction_set, rng):
    x = SERIES[name](rng)
    innovations = twin.search(x, Tuning(), "none")[1].innovations()
    rows = resamples(innovations, bs.Sieve(0, wild=True), 199, 1, stage=0)
    grid = multiscale.grid(len(x), multiscale.default_bandwidths(len(x)))
    expected = [multiscale.independent_scores(row, grid).max() for row in rows]
    options = {"trend": "none", "method": bs.Sieve(wild=True)}
    np.testing.assert_allclose(segment(x, **options).null_distribution, expected, atol=1e-4)
    with in_doubles():
        np.testing.assert_allclose(segment(x, **options).null_distribution, expected, atol=1e-8)
