import itertools
from functools import partial

import numpy as np
import pytest
from scipy import stats

import breakstat as bs
from support import (
    assert_at_least,
    assert_rate,
    ignore_drift,
    in_doubles,
    resamples,
    signs,
    simulated_limit,
)
from twins import cusum as twin
from twins import noise, resampling

LENGTHS = [*range(6, 41), 97, 211, 1009]
STATISTICS = [
    {},
    {"statistic": "sum"},
    {"statistic": "range"},
    {"gamma": 0.25},
    {"gamma": 0.5, "trim": 0.125},
    {"statistic": "sum", "weight": lambda t: 1 + t},
]


def test_statistic_and_pvalue_match_strucchange(reference, instruction_set):
    expected = reference["cusum"]
    result = bs.cusum_test(
        reference["x"], method="asymptotic", long_run_variance=expected["long_run_variance"]
    )
    assert result.statistic == pytest.approx(expected["statistic"], rel=1e-9)
    # R takes the tail as 1 minus the distribution function, which is good to 1e-16 only.
    assert result.pvalue == pytest.approx(expected["asymptotic_pvalue"], rel=1e-9, abs=2e-16)


@ignore_drift
@pytest.mark.parametrize("options", STATISTICS)
def test_statistic_path_and_location_equal_the_twin(options, instruction_set, rng):
    weighting = {name: value for name, value in options.items() if name != "statistic"}
    for n in LENGTHS:
        x = noise.ar1(0.4, n, 1, rng)[:, 0]
        variances = {
            bs.Sieve(): twin.autoregressive_variance(x),
            bs.Sieve(2): twin.autoregressive_variance(x, 2),
            bs.Frequency(): twin.autoregressive_variance(x),
            bs.Permutation(): x.var(ddof=1),
            bs.Bootstrap(): x.var(ddof=1),
            bs.BlockBootstrap(3): twin.block_variance(x, 3),
            bs.BlockPermutation(3): twin.block_variance(x, 3),
        }
        for method, variance in variances.items():
            result = bs.cusum_test(x, method=method, n_resamples=1, **options)
            path = twin.path(x, variance, **weighting)
            assert result.statistic == pytest.approx(twin.statistic(x, variance, **options), 1e-9)
            np.testing.assert_allclose(result.path, [np.nan, *path, np.nan], 1e-9, 1e-12)
            assert result.location == 1 + twin.first_largest(path)


@ignore_drift
@pytest.mark.parametrize("options", STATISTICS)
@pytest.mark.parametrize(
    ("method", "variance"),
    [
        (bs.Permutation(), lambda row: row.var(ddof=1)),
        (bs.Bootstrap(), lambda row: row.var(ddof=1)),
        (bs.BlockBootstrap(3), lambda row: twin.block_variance(row, 3)),
        (bs.Frequency(), lambda row: 1.0),
        (bs.Frequency(replace=True, keep=9), lambda row: 1.0),
        (bs.Sieve(2), lambda row: twin.autoregressive_variance(row, 2)),
        (bs.Sieve(2, wild=False), lambda row: twin.autoregressive_variance(row, 2)),
    ],
)
def test_every_resampled_statistic_equals_the_twin(method, variance, options, instruction_set, rng):
    for n in [*range(12, 21), 97, 101, 200]:
        x = rng.normal(size=n) + (np.arange(n) > n / 3)
        source = twin.residuals(x, [twin.split(x)] if method.name == "frequency" else [])
        if method.name == "sieve":
            source = resampling.discount_step(x, twin.split(x), 2, wild=method.wild is None)
        if method == bs.Sieve(2):
            rows = resampling.wild_sieve(source, signs(n, 2, 7, 1), 2, levels=1)
        else:
            rows = resamples(source, method, 7, 1)[:, : getattr(method, "keep", None)]
        test = partial(bs.cusum_test, x, method=method, n_resamples=7, rng=1, **options)
        expected = [twin.statistic(row, variance(row), **options) for row in rows]
        np.testing.assert_allclose(test().null_distribution, expected, 1e-4)
        with in_doubles():
            np.testing.assert_allclose(test().null_distribution, expected, 1e-8)


@pytest.mark.parametrize("estimator", ["ar", "bartlett", "flat-top", "iid"])
def test_sieve_repeats_the_estimator_and_its_choices_in_each_resample(
    estimator, instruction_set, rng
):
    x = np.diff(noise.panel_noise("ar2", 2501, 1, rng)[:, 0])
    options = {"long_run_variance": estimator, "n_resamples": 9, "rng": 1}
    result = bs.cusum_test(x, method=bs.Sieve(wild=False), **options)
    rows = [x, *resamples(x - x.mean(), result.method, 9, 1)]
    expected = [twin.statistic(y, bs.long_run_variance(y, estimator=estimator)) for y in rows]
    np.testing.assert_allclose([result.statistic, *result.null_distribution], expected, 1e-8)


def test_pvalue_counts_ties_as_full_enumeration_does():
    x = np.array([0.1, 0.1, 0.3, 0.1, 0.7, 0.3, 0.7])
    largest = [np.abs(twin.partial_sums(np.array(p))).max() for p in itertools.permutations(x)]
    exact = np.mean(np.array(largest) >= largest[0] - 1e-9)
    for offset in (0, 1e9):
        result = bs.cusum_test(x + offset, method="permutation", n_resamples=200_000, rng=1)
        assert result.pvalue == pytest.approx(exact, abs=4 * np.sqrt(exact / 200_000))


def test_critical_value_and_pvalue_give_the_same_decision(rng):
    for x in rng.normal(size=(40, 30)):
        result = bs.cusum_test(x, n_resamples=19, rng=rng)
        assert result.pvalue == (1 + np.sum(result.null_distribution >= result.statistic)) / 20
        for alpha in (0.01, 0.05, 0.3, 0.62):
            assert (result.statistic > result.critical_value(alpha)) == (result.pvalue <= alpha)


def test_closed_form_limits_match_scipy_and_anderson_darling(rng):
    x = rng.normal(size=50)
    for variance in np.geomspace(0.02, 20, 25):
        options = {"method": "asymptotic", "long_run_variance": variance}
        result = bs.cusum_test(x, **options)
        assert result.pvalue == pytest.approx(stats.kstwobign.sf(result.statistic), 1e-10)
    # Anderson and Darling (1952), Table 1.
    summed = bs.cusum_test(x, method="asymptotic", statistic="sum")
    for alpha, point in {0.99: 0.02480, 0.5: 0.11888, 0.05: 0.46136, 0.001: 1.16786}.items():
        assert summed.critical_value(alpha) == pytest.approx(point, abs=1e-5)


def test_limit_of_the_range_matches_stephens(rng):
    result = bs.cusum_test(rng.normal(size=50), method="asymptotic", statistic="range")
    # Stephens (1970), Table 1.
    for alpha, point in {0.15: 1.537, 0.1: 1.620, 0.05: 1.747, 0.025: 1.862, 0.01: 2.001}.items():
        assert result.critical_value(alpha) == pytest.approx(point, abs=1e-3)


def test_range_sees_an_undone_change_better_than_the_maximum():
    bump = bs.simulate.ARMA().with_epidemic(70, 130, mean=0.6)
    tests = {
        s: partial(bs.cusum_test, statistic=s, method="permutation", n_resamples=99)
        for s in ("max", "range")
    }
    summary = bs.study({"bump": bump}, tests, n=200, n_repetitions=500, rng=1).summary()
    largest, spanned = summary.rejection_rate
    assert spanned - largest > 3.5 * np.hypot(*summary.rejection_rate_se)


def test_extreme_value_limit_follows_darling_and_erdos(rng):
    result = bs.cusum_test(rng.normal(size=500), method="asymptotic", gamma=0.5)
    loglog = np.log(np.log(500))
    y = np.sqrt(2 * loglog) * result.statistic - 2 * loglog - 0.5 * np.log(loglog / np.pi)
    assert result.pvalue == pytest.approx(1 - np.exp(-2 * np.exp(-y)))


@pytest.mark.parametrize(
    ("options", "point"),
    [
        ({"weight": lambda t: 1}, stats.kstwobign.isf(0.05)),
        ({"weight": lambda t: 1, "statistic": "sum"}, 0.46136),
        ({"gamma": 0.5, "statistic": "sum"}, 2.492),  # Anderson and Darling (1954).
    ],
)
def test_simulated_limits_match_known_ones(options, point, rng):
    result = bs.cusum_test(rng.normal(size=50), method="asymptotic", **options)
    assert_rate(simulated_limit(result) > point, 0.05)


@pytest.mark.parametrize("method", ["permutation", bs.BlockPermutation(2)])
def test_level_is_exact_under_permutation(method, rng):
    data = rng.standard_cauchy(size=(60, 6000))
    result = bs.batch(bs.cusum_test, data, method=method, n_resamples=19, rng=rng)
    assert_rate(result.pvalue <= 0.05, 0.05)


@ignore_drift
@pytest.mark.parametrize("model", noise.PANEL)
def test_default_holds_its_level_on_the_noise_panel(model, rng):
    result = bs.batch(
        bs.cusum_test, noise.panel_noise(model, 200, 3000, rng), n_resamples=99, rng=rng
    )
    # A short autoregression only approximates a moving average.
    low, high = (0.03, 0.075) if "ma" in model else (0.05, 0.05)
    assert_rate(result.pvalue <= 0.05, low, high)


@ignore_drift
def test_default_has_power_on_the_noise_panel(rng):
    data = [
        noise.panel_noise(model, 200, 200, rng)
        + noise.step(200, 100, 7 * noise.long_run_deviation(model) / np.sqrt(200))
        for model in noise.PANEL
    ]
    result = bs.batch(bs.cusum_test, np.hstack(data), n_resamples=999, rng=rng)
    assert_at_least(result.pvalue <= 0.05, 0.79)  # The mean power of robcp 0.3.9 on the panel.


def test_chosen_order_and_block_length_are_filled_in():
    nile = bs.datasets.nile()
    assert bs.cusum_test(nile, n_resamples=9).method == bs.Sieve(order=1)
    chosen = bs.cusum_test(nile, method=bs.BlockBootstrap(circular=False), n_resamples=9, rng=1)
    assert chosen.method.length is not None
    assert bs.cusum_test(nile, method=chosen.method, n_resamples=9, rng=1) == chosen


@pytest.mark.parametrize("test", [bs.cusum_test, bs.autoregression_test])
def test_the_size_of_a_weight_changes_no_pvalue(test):
    options = {"statistic": "sum", "n_resamples": 999, "rng": 1}
    large, small = (test(bs.datasets.nile(), weight=lambda t, w=w: w, **options) for w in (1, 1e-9))
    assert small.pvalue == large.pvalue < 1
