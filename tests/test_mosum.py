import pickle

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

import breakstat as bs
from support import assert_rate, ignore_drift, in_doubles, resamples
from twins import cusum, noise
from twins import mosum as twin

pytestmark = ignore_drift
SHAPES = [(n, g) for n in range(5, 18) for g in range(2, (n + 1) // 2)] + [(211, 13), (211, 105)]


def bump(t):
    return np.exp(-3 * t**2)


def path(x, bandwidth, **options):
    full = bs.mosum_test(x, bandwidth, **{"method": "asymptotic", **options}).path
    assert np.isnan([*full[:bandwidth], *full[len(x) - bandwidth + 1 :]]).all()
    return full[bandwidth : len(x) - bandwidth + 1]


@pytest.mark.parametrize("variance", ["local", "min", "max"])
def test_statistic_and_threshold_match_r_mosum(reference, variance, instruction_set):
    expected = reference["mosum"]
    result = bs.mosum_test(
        reference["x"], expected["bandwidth"], variance=variance, method="asymptotic"
    )
    assert result.statistic == pytest.approx(expected["statistic"][variance], rel=1e-9)
    assert result.critical_value(0.05) == pytest.approx(expected["threshold_5pct"], rel=1e-9)


# Hušková and Slabý (2001), n = 100 and G = 10: Table 1 at 90%, 95% and 99%, and Table 2 for normal
# errors without a change at 90% and 95%. Table 1 misprints K4; these are from Theorem 2.1 (ii).
TABLES = {
    "uniform": ([3.634, 3.970, 4.729], [3.042, 3.260]),
    "triangular": ([3.957, 4.293, 5.052], [3.131, 3.337]),
    "epanechnikov": ([3.738, 4.074, 4.833], [3.105, 3.307]),
    "arch": ([3.198, 3.533, 4.293], [2.943, 3.173]),
    "absolute": ([3.634, 3.970, 4.729], [3.036, 3.236]),
    "square": ([3.872, 4.208, 4.967], [3.093, 3.299]),
}


@pytest.mark.parametrize("kernel", TABLES)
def test_quantiles_match_the_papers_tables(kernel, rng):
    limit, permuted = TABLES[kernel]
    samples = rng.normal(size=(10, 100))
    for given in (kernel, twin.KERNELS[kernel]):
        result = bs.mosum_test(samples[0], 10, kernel=given, method="asymptotic")
        assert [result.critical_value(a) for a in (0.1, 0.05, 0.01)] == pytest.approx(
            limit, abs=0.002
        )
    results = [bs.mosum_test(x, 10, kernel=kernel, method="permutation", rng=rng) for x in samples]
    quantiles = [[result.critical_value(a) for a in (0.1, 0.05)] for result in results]
    assert np.mean(quantiles, axis=0) == pytest.approx(permuted, abs=0.1)


@pytest.mark.parametrize("kernel", [*twin.KERNELS, bump])
@in_doubles()
def test_observed_and_resampled_sums_equal_the_twin(kernel, instruction_set, rng):
    for n, bandwidth in SHAPES:
        x = rng.normal(size=n)
        result = bs.mosum_test(
            x, bandwidth, kernel=kernel, method="permutation", n_resamples=5, rng=1
        )
        expected = twin.differences(x, bandwidth, kernel) / x.std()
        np.testing.assert_allclose(result.path[bandwidth : n - bandwidth + 1], expected, atol=1e-12)
        assert result.location == bandwidth + np.argmax(expected)
        rows = resamples(x / x.std(), bs.Permutation(), 5, 1)
        largest = [twin.differences(row, bandwidth, kernel).max() for row in rows]
        np.testing.assert_allclose(result.null_distribution, largest, 1e-10)


@pytest.mark.parametrize("kernel", twin.KERNELS)
@pytest.mark.parametrize(("offset", "jump"), [(0, 0), (1e9, 0), (0, 1e6)])
def test_recursion_equals_direct_sum_in_a_long_series(kernel, offset, jump, rng):
    n, change = 10**6, 400_123
    x = offset + rng.normal(size=n) + jump * (np.arange(n) >= change)
    for bandwidth in (7, 1000, 50_000):
        ours = path(x, bandwidth, kernel=kernel, variance=1.0)
        near = change + rng.integers(-3 * bandwidth, 3 * bandwidth, 20)
        weights = twin.contrast(bandwidth, kernel)
        for k in [*near, *rng.integers(bandwidth, n - bandwidth, 10), n - bandwidth]:
            direct = abs(np.sum((x[k - bandwidth : k + bandwidth] - x[k]) * weights))
            assert ours[k - bandwidth] == pytest.approx(direct, rel=1e-9, abs=1e-9)


def test_local_variance_keeps_its_digits_next_to_a_huge_jump(rng):
    x = rng.normal(size=20_011) + 1e6 * (np.arange(20_011) >= 2345)  # Scanned in stretches.
    expected = twin.differences(x - x.mean(), 100) / np.sqrt(twin.local_variance(x, 100))
    np.testing.assert_allclose(path(x, 100, variance="local"), expected, 1e-8, 1e-8)


def parzen(t):
    return 1 - 6 * t**2 + 6 * t**3 if t <= 0.5 else 2 * (1 - t) ** 3


def truncated(t):
    return 1


@pytest.mark.parametrize("side", ["both", "left", "right", "min", "max"])
@pytest.mark.parametrize(
    ("window", "lags"),
    [(None, 1), ("bartlett", 2), ("bartlett", 5), ("flat-top", 5), (parzen, 6), (truncated, 2)],
)
def test_local_variances_equal_the_twin(side, window, lags, instruction_set, rng):
    plain = "local" if side == "both" else side
    variance = bs.LocalLongRunVariance(window, lags, side) if window else plain

    def expected(y, bandwidth):
        estimate = twin.local_variance(y, bandwidth, side, window, lags)
        if window in ("flat-top", truncated):
            least = twin.least_ratio(y, bandwidth, window, lags)
            estimate = np.maximum(estimate, least * twin.local_variance(y, bandwidth, side))
        return twin.differences(y, bandwidth) / np.sqrt(estimate)

    for n, bandwidth in [shape for shape in SHAPES if shape[1] >= lags]:
        x = rng.normal(size=n)
        np.testing.assert_allclose(
            path(x, bandwidth, variance=variance), expected(x, bandwidth), 1e-8
        )
        result = bs.mosum_test(
            x, bandwidth, variance=variance, method="permutation", n_resamples=5, rng=1
        )
        largest = [expected(row, bandwidth).max() for row in resamples(x, bs.Permutation(), 5, 1)]
        np.testing.assert_allclose(result.null_distribution, largest, 1e-8)


@pytest.mark.parametrize("procedure", [bs.mosum_test, bs.segment])
@pytest.mark.parametrize(
    ("name", "function"),
    [("bartlett", lambda t: 1 - t), ("flat-top", lambda t: min(2 - 2 * t, 1))],
)
def test_a_window_is_the_same_by_name_as_a_function_and_as_weights(procedure, name, function, rng):
    x = rng.normal(size=(200, 2))
    named, *others = (
        bs.batch(procedure, x, bandwidth=25, variance=bs.LocalLongRunVariance(window, 5), rng=1)
        for window in (name, function, [function(h / 5) for h in range(1, 6)])
    )
    for other in others:
        stored = pickle.loads(pickle.dumps(other))[1]
        assert stored == named[1]
        np.testing.assert_array_equal(stored.local_variance, named[1].local_variance)


@pytest.mark.parametrize(
    ("window", "lags", "message"),
    [
        ("parzen", 3, "a function, or weights"),
        (parzen, None, "lags must say"),
        (lambda t: 1 - 2 * t, 4, "lag 3 the weight -0.5"),
        ([1, 1.5], None, "lag 2 the weight 1.5"),
        ([np.nan], None, "lag 1 the weight nan"),
        ([], None, "from 1 to 500 weights"),
        ([1, 0.5], 3, "2 weights, but lags=3"),
    ],
)
def test_a_window_outside_remark_6_19_is_refused(window, lags, message):
    with pytest.raises(ValueError, match=message):
        bs.LocalLongRunVariance(window, lags)


@pytest.mark.parametrize("kernel", ["uniform", "arch", bump])
@in_doubles()
def test_default_divides_by_the_exact_deviation_under_the_fitted_model(
    kernel, instruction_set, rng
):
    def expected(y):
        a, variance = cusum.yule_walker(y - y.mean())
        response = lfilter([1], [1, *-a], np.arange(2000) == 0)
        covariances = variance * np.correlate(response, response, "full")[1999 : 1999 + 24]
        weights = twin.contrast(12, kernel)
        return twin.differences(y, 12, kernel).max() / np.sqrt(
            weights @ toeplitz(covariances) @ weights
        )

    x = noise.panel_noise("ar2", 300, 1, rng)[:, 0]
    result = bs.mosum_test(x, 12, kernel=kernel, n_resamples=9, rng=1)
    rows = [x, *resamples(x - x.mean(), bs.Sieve(max(result.method.order, 3)), 9, 1)]
    np.testing.assert_allclose(
        [result.statistic, *result.null_distribution], [*map(expected, rows)], 1e-8
    )


@pytest.mark.parametrize("scores", ["rank", "normal", "sign", "huber"])
def test_scores_equal_the_twin_with_ties_and_a_wild_value(scores, rng):
    x = np.round(rng.normal(size=101), 1)
    x[17] = 1e300
    values = twin.scores(x, scores)
    expected = twin.differences(values, 10) / values.std(ddof=1)
    np.testing.assert_allclose(path(x, 10, scores=scores, variance="global"), expected, atol=1e-10)


def test_known_variances_belong_to_their_locations(rng):
    x, variances = rng.normal(size=60), rng.uniform(1, 2, 60)
    expected = twin.differences(x, 10) / np.sqrt(variances[9:50])
    np.testing.assert_allclose(path(x, 10, variance=variances), expected)
    np.testing.assert_allclose(path(x, 10, variance=[np.nan, *variances]), expected)
    holed = {"x": [np.nan, *x], "variance": [7, *variances], "nan_policy": "omit"}
    assert bs.mosum_test(bandwidth=10, **holed).statistic == pytest.approx(expected.max())


def test_a_bandwidth_may_be_a_fraction(rng):
    x = rng.normal(size=100)
    assert bs.mosum_test(x, 0.29, rng=1) == bs.mosum_test(x, 29, rng=1)


@pytest.mark.parametrize(
    ("rho", "options"),
    [
        (0, {"method": "permutation", "variance": "min"}),
        (0, {"method": "bootstrap"}),
        (0, {"method": "permutation", "variance": 1.0}),
        (0.6, {}),
        (0.6, {"variance": "local"}),
        (0.6, {"scores": "rank"}),
        (0.6, {"method": "block"}),
    ],
)
def test_level(rho, options, rng):
    data = noise.ar1(rho, 300, 3000, rng)
    result = bs.batch(bs.mosum_test, data, bandwidth=25, n_resamples=99, rng=rng, **options)
    assert_rate(result.pvalue <= 0.05, 0.05)


@pytest.mark.parametrize("lift", [1e-5, 1e-3, 1e-2])
def test_limit_is_continuous_as_the_ends_of_a_kernel_approach_zero(lift, rng):
    x = rng.normal(size=100)
    arch, lifted = (
        bs.mosum_test(x, 10, kernel=kernel, method="asymptotic").critical_value()
        for kernel in ("arch", lambda t: t * (1 - t) + lift)
    )
    assert lifted == pytest.approx(arch, rel=0.01)


@ignore_drift
@pytest.mark.parametrize(("bandwidth", "is_liberal"), [(8, True), (40, False)])
def test_report_cautions_where_a_local_variance_breaks_the_limit(bandwidth, is_liberal, rng):
    data = rng.normal(size=(1000, 500))
    result = bs.batch(bs.mosum_test, data, bandwidth=bandwidth, method="asymptotic")
    assert_rate(result.pvalue <= 0.05, *((0.2, 1) if is_liberal else (0, 0.05)))
    assert ("so narrow a window" in str(result[0])) == is_liberal
    segmentation = bs.segment(data[:, 0], bandwidth=bandwidth, method="asymptotic")
    assert ("so narrow a window" in str(segmentation)) == is_liberal


@pytest.mark.parametrize("bandwidth", [np.array(10), np.float32(10), np.uint8(10)])
def test_bandwidth_may_be_any_numpy_number(bandwidth, rng):
    x = rng.normal(size=100)
    assert bs.segment(x, bandwidth=bandwidth, rng=1) == bs.segment(x, bandwidth=10, rng=1)
