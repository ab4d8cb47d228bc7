import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import breakstat as bs
from support import assert_at_least, assert_rate, ignore_drift, resamples
from twins import cusum, noise
from twins import distribution as twin

pytestmark = [ignore_drift]
both = pytest.mark.parametrize("statistic", ["ks", "cvm"])


def rejections(data, rng, **options):
    return bs.batch(bs.distribution_test, data, n_resamples=99, rng=rng, **options).pvalue <= 0.05


def samples(rng, lengths):
    """Continuous, rounded, mostly zero and binary series."""
    for n in lengths:
        x = noise.ar1(0.5, n, 1, rng)[:, 0]
        yield from (x, np.round(x, 1), np.maximum(x, 0.5), 1.0 * (x > 0))


@both
def test_statistic_matches_npcp(reference, statistic, instruction_set):
    result = bs.distribution_test(
        reference["x"], statistic=statistic, method="block", n_resamples=1
    )
    assert result.statistic == pytest.approx(reference["distribution"][statistic], rel=1e-9)


@both
@pytest.mark.parametrize(
    "method",
    [bs.Permutation(), bs.Bootstrap(), bs.BlockBootstrap(3), bs.BlockPermutation(3)],
    ids=repr,
)
def test_observed_and_resampled_statistics_equal_the_double_sum(
    statistic, method, instruction_set, rng
):
    step = 3 if method.name == "block" else 1
    for x in samples(rng, [*range(6, 35), 65, 211, 521]):
        result = bs.distribution_test(x, statistic=statistic, method=method, n_resamples=6, rng=1)
        path = twin.path(x, statistic)
        np.testing.assert_allclose(result.path, [np.nan, *path[:-1], np.nan], atol=1e-12)
        assert result.statistic == pytest.approx(twin.statistic(x, statistic), abs=1e-12)
        assert result.location == 1 + cusum.first_largest(path)
        rows = resamples(x, method, 6, 1)[:, : len(x) // step * step]
        expected = [twin.statistic(row, statistic, x, step) for row in rows]
        np.testing.assert_allclose(result.null_distribution, expected, atol=1e-12)


@both
def test_resampled_statistics_of_a_long_series_equal_the_observed_ones(
    statistic, instruction_set, rng
):
    """For Kolmogorov-Smirnov these are two unrelated algorithms."""
    options = {"statistic": statistic, "method": bs.BlockPermutation(40), "rng": 1}
    for x in samples(rng, [4096, 4099, 20_011]):
        rows = resamples(x, options["method"], 5, 1)
        expected = [bs.distribution_test(row, n_resamples=1, **options).statistic for row in rows]
        ours = bs.distribution_test(x, n_resamples=5, **options).null_distribution
        np.testing.assert_allclose(ours, expected, 1e-11)


def test_nothing_overflows_at_the_largest_length():
    n = 1_000_000
    x = np.arange(n) >= n - 1000  # Nearly all values are tied, which makes the sums largest.
    t = np.arange(1, n + 1) / n
    gap = np.sqrt(n) * np.minimum(t * 0.001, (1 - t) * 0.999)
    swap = {"method": bs.BlockPermutation(n // 2), "n_resamples": 8, "rng": 1}
    for statistic, expected in [("ks", gap.max()), ("cvm", 0.999 * np.mean(gap**2))]:
        result = bs.distribution_test(x, statistic=statistic, **swap)
        assert result.statistic == pytest.approx(expected, 1e-9)
        assert result.null_distribution.max() == pytest.approx(expected, 1e-9)
    rising = bs.distribution_test(np.arange(n), **swap)
    assert (
        rising.null_distribution.max() == pytest.approx(rising.statistic) == pytest.approx(n / 90)
    )
    with pytest.raises(ValueError, match="past the limit of 1,000,000"):
        bs.distribution_test(np.zeros(n + 1))


@both
def test_default_statistic_equals_the_twin(statistic, instruction_set, rng):
    def inflation(y):
        residuals = cusum.residuals(y, [cusum.split(y)])
        a, variance = cusum.yule_walker(residuals, highest=2)
        return variance / (1 - a.sum()) ** 2 / residuals.var()

    x = np.round(noise.ar1(0.6, 150, 1, rng)[:, 0], 1)
    location = inflation(np.mean(x[:, None] <= x, axis=1))
    shape = inflation(np.abs(stats.rankdata(x) - 75.5)) ** 0.75
    process = twin.process(x, x)
    if statistic == "ks":
        expected = np.abs(process).max() / np.sqrt((location + shape) / 2)
    else:
        expected = np.mean(process.mean(axis=1) ** 2 / location + process.var(axis=1) / shape / 1.5)
    assert bs.distribution_test(x, statistic=statistic, n_resamples=1).statistic == pytest.approx(
        expected
    )


@both
@pytest.mark.parametrize("method", ["sieve", "block"])
@given(values=st.lists(st.integers(-20, 20), min_size=8, max_size=80))
def test_increasing_transformations_change_nothing(statistic, method, values):
    x = np.array(values, float)
    options = {"statistic": statistic, "method": method, "n_resamples": 19, "rng": 1}
    assert bs.distribution_test(np.exp(30 * x), **options) == bs.distribution_test(x, **options)


# El Ktaibi and Ivanoff (2019), Table 1, for n = 200 and blocks of 10. It runs 400 series.
@pytest.mark.parametrize(
    ("rho", "ks", "cvm"), [(0.1, 0.080, 0.052), (0.5, 0.092, 0.083), (0.9, 0.376, 0.339)]
)
def test_block_bootstrap_has_the_sizes_in_the_paper(rho, ks, cvm, rng):
    data = noise.ar1(rho, 200, 1500, rng)
    for statistic, size in [("ks", ks), ("cvm", cvm)]:
        events = rejections(data, rng, statistic=statistic, method=bs.BlockBootstrap(length=10))
        # The paper's rates come from 400 runs, and have a binomial error of their own.
        pooled = (events.sum() + 400 * size) / (len(events) + 400)
        error = np.sqrt(pooled * (1 - pooled) * (1 / len(events) + 1 / 400))
        assert abs(events.mean() - size) <= 3.5 * error


@both
@pytest.mark.parametrize("model", [*noise.PANEL, "AR(1) 0.5, Cauchy"])
def test_default_holds_its_level(statistic, model, rng):
    if model in noise.PANEL:
        data = noise.panel_noise(model, 200, 1200, rng)
    else:
        data = noise.arma(rng.standard_cauchy((500, 1200)), [0.5])
    # The resamples have no clusters of volatility, and only approximate a moving average.
    most = {"garch": 0.09, "arma": 0.065, "ma0.8": 0.065, "ar0.9": 0.065}.get(model, 0.05)
    assert_rate(rejections(data, rng, statistic=statistic), 0.04, most)


@both
def test_default_holds_its_level_on_binary_series(statistic, rng):
    assert_rate(rejections(noise.ar1(0.7, 200, 1200, rng) > 0.5, rng, statistic=statistic), 0.05)


def test_default_has_power_against_location_and_scale(rng):
    data = noise.ar1(0.5, 200, 600, rng)
    for changed in (data + noise.step(200, 100, 1), data * (1 + noise.step(200, 100, 2))):
        found = bs.batch(bs.distribution_test, changed, n_resamples=399, rng=rng).pvalue <= 0.05
        assert_at_least(found, 0.8)


def test_plot_shows_both_distributions():
    nile = np.asarray(bs.datasets.nile())
    before, after = bs.distribution_test(nile, n_resamples=99).plot().figure.axes[2].lines
    assert set(before.get_ydata()) == set(nile[:28])
    assert set(after.get_ydata()) == set(nile[28:])


def test_a_simulated_series_is_no_resample_of_a_test_with_the_same_seed():
    """On one stream, the first resample would be the series itself, three values on."""
    data = bs.simulate.ARMA().sample(200, n_series=300, rng=1).values
    results = bs.batch(bs.distribution_test, data, n_resamples=1, rng=1)
    pairs = [(result.statistic, result.null_distribution[0]) for result in results]
    assert abs(stats.spearmanr(pairs).statistic) < 3.5 / np.sqrt(300)
