"""The residuals and the local variance, by which a user checks a fit."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest

import breakstat as bs
from twins import mosum as twin
from twins.noise import arma
from twins.resampling import burg


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def x():
    return bs.simulate.ARMA(0.5, scale=3).with_change(150, mean=12, scale=6)(300, rng=1)


@pytest.mark.parametrize("side", ["both", "left", "right", "min", "max"])
@pytest.mark.parametrize("procedure", [bs.mosum_test, bs.segment])
def test_local_variance_equals_the_twin(x, procedure, side):
    plain = "local" if side == "both" else side
    for variance, lags in [(plain, 1), (bs.LocalLongRunVariance(lags=4, side=side), 4)]:
        result = procedure(x, bandwidth=30, variance=variance, method="asymptotic")
        path = pickle.loads(pickle.dumps(result)).local_variance
        np.testing.assert_allclose(path[30:-30], twin.local_variance(x, 30, side, lags=lags))
        assert np.isnan(path).sum() == 60
    np.testing.assert_array_equal(result.plot_variance().figure.axes[1].lines[0].get_ydata(), path)


@pytest.mark.parametrize(
    "options",
    [{"scores": "rank"}, {"scores": "huber"}, {"period": 12}, {"trend": "steady"}],
    ids=str,
)
def test_local_variance_is_that_of_what_was_scanned(x, options):
    result = bs.mosum_test(x, 30, variance="local", method="asymptotic", **options)
    moved = bs.mosum_test(
        x
        + np.arange(300) * ("trend" in options)
        + 9 * np.sin(np.arange(300) * np.pi / 6) * ("period" in options),
        30,
        variance="local",
        method="asymptotic",
        **options,
    )
    np.testing.assert_allclose(moved.local_variance, result.local_variance, rtol=0.1)
    if "scores" in options:
        np.testing.assert_allclose(
            result.local_variance[30:-30],
            twin.local_variance(twin.scores(x, options["scores"]), 30),
        )


def test_omitted_values_leave_gaps(x):
    gappy = np.insert(x, [10, 200], np.nan)
    whole, result = (
        bs.mosum_test(y, 30, variance="min", nan_policy="omit", n_resamples=9) for y in (x, gappy)
    )
    np.testing.assert_array_equal(np.delete(result.residuals, [10, 201]), whole.residuals)
    np.testing.assert_array_equal(np.delete(result.local_variance, [11, 202]), whole.local_variance)


def test_residuals_of_the_sieve_are_its_innovations(x):
    result = bs.cusum_test(x, method=bs.Sieve(2), n_resamples=9)
    around = np.concatenate([part - part.mean() for part in np.split(x, [result.location])])
    np.testing.assert_allclose(
        result.residuals[2:], np.convolve(around, burg(around, 2), "valid"), atol=1e-8
    )


def test_regression_and_distribution_tests_have_residuals_too(rng):
    innovations, known = 3 * rng.normal(size=900), rng.normal(size=600)
    x = arma(innovations, [0.6])
    fitted = bs.regression_test(x + 5 * known, known, n_resamples=9).residuals
    assert np.nanstd(fitted - innovations[-600:]) < 0.2 * innovations.std()
    scored = bs.distribution_test(x, n_resamples=9).residuals
    assert np.corrcoef(scored[50:], innovations[-550:])[0, 1] > 0.95


def test_plot_shows_an_order_that_is_too_low():
    x = bs.simulate.ARMA([0.3, 0, 0, 0.5])(800, rng=1)
    heights = {}
    for order in (1, 4):
        result = bs.autoregression_test(x, order, n_resamples=9)
        heights[order] = result.plot_residuals(lags=8).lines[-1].get_ydata()
        centred = result.residuals[order:] - np.nanmean(result.residuals)
        expected = [centred[lag:] @ centred[:-lag] / (centred @ centred) for lag in range(1, 9)]
        np.testing.assert_allclose(heights[order], expected, atol=1e-12)
    assert np.abs(heights[4]).max() < 3.5 / np.sqrt(800) < heights[1][3]


def test_result_without_them_says_how_to_get_them(x):
    result = bs.cusum_test(x, method="block", n_resamples=9)
    assert result.residuals is None
    assert result.local_variance is None
    with pytest.raises(ValueError, match="method='sieve'"):
        result.plot_residuals()
    with pytest.raises(ValueError, match="variance='local'"):
        result.plot_variance()
