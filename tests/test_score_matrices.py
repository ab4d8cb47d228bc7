"""The lags, the matrices and the order of `autoregression_test`."""

import numpy as np
import pytest
from scipy import stats

import breakstat as bs
from support import assert_rate, ignore_drift, resamples
from twins import autoregression as twin
from twins import noise

USUAL = {"alternative": "single", "statistic": "max", "covariance": "parametric"}
USUAL |= {"baseline": None, "search": None, "weight": None}
SMALL = np.array([[2.0, -0.6], [-0.6, 0.7]])
LARGE = np.kron([[1, 0.3, 0], [0.3, 2, -0.5], [0, -0.5, 1]], SMALL)
MATRICES = {
    "any lags": {},
    "full": {"covariance": "parametric-full"},
    "long-run full": {"covariance": "long-run-full"},
    "known": {"covariance": SMALL},
    "known for all": {"covariance": LARGE},
    "weight": {"weight_matrix": SMALL},
    "weight for all": {"weight_matrix": LARGE, "covariance": "long-run"},
    "singular weight": {"weight_matrix": np.ones((2, 2)), "covariance": LARGE},
}


@pytest.fixture
def x(rng):
    """Three dependent channels with different units."""
    errors = rng.normal(size=(440, 3)) + 0.8 * rng.normal(size=(440, 1))
    return noise.arma(errors, [0.3], [0.5]) * [1, 1.6, 0.7] + 5


@ignore_drift
@pytest.mark.parametrize("matrices", MATRICES.values(), ids=MATRICES)
@pytest.mark.parametrize(
    "setting", [{}, {"baseline": 70, "statistic": "sum"}, {"alternative": "epidemic"}], ids=str
)
def test_observed_and_resampled_statistics_equal_the_twin(x, matrices, setting, instruction_set):
    options = USUAL | {"tested_lags": [4, 1]} | matrices | setting
    expected = twin.Test(x, 4, **options)
    for method, length in [(bs.Bootstrap(), 1), (bs.BlockBootstrap(3), 3)]:
        result = bs.autoregression_test(x, 4, method=method, n_resamples=5, rng=1, **options)
        assert result.statistic == pytest.approx(expected.value, rel=1e-8)
        assert result.location == expected.locations[0]
        drawn = resamples(np.arange(len(expected.errors)), method, 5, 1, expected.n).astype(int)
        np.testing.assert_allclose(
            result.null_distribution,
            [expected.resampled(rows, length) for rows in drawn],
            rtol=1e-7,
        )
    np.testing.assert_allclose(
        result.residuals[4:][: len(expected.errors)], expected.errors, atol=1e-9
    )
    assert np.isnan(result.residuals).sum() == 3 * (len(x) - len(expected.errors))


@pytest.mark.parametrize("matrices", MATRICES.values(), ids=MATRICES)
def test_limit_is_that_of_bridges_with_the_covariance_of_the_scores(x, matrices, rng):
    options = USUAL | {"tested_lags": [1, 3], "statistic": "sum"} | matrices
    expected = twin.Test(x, 3, **options)
    result = bs.autoregression_test(x, 3, method="asymptotic", **options)
    # A squared bridge integrates to the sum of chi-squares over (pi j)^2.
    variances = np.linalg.eigvals(expected.h @ expected.spread).real
    terms = np.outer(variances, (np.pi * np.arange(1, 31)) ** -2.0).ravel()
    draws = rng.chisquare(1, (20_000, len(terms))) @ terms + variances.sum() / 6 - terms.sum()
    for alpha in (0.5, 0.05):
        assert_rate(draws > result.critical_value(alpha), 0.97 * alpha, 1.03 * alpha)
    assert result.pvalue == pytest.approx(np.mean(draws >= expected.value), abs=0.02)


def test_limit_of_one_direction_is_kolmogorovs(x):
    options = {"covariance": np.eye(2), "weight_matrix": np.diag([9, 0]), "method": "asymptotic"}
    result = bs.autoregression_test(x[:, 0], 2, **options)
    assert np.sqrt(result.critical_value()) == pytest.approx(
        3 * stats.kstwobign.isf(0.05), rel=0.01
    )


def test_full_covariance_gives_the_limit_its_level_on_dependent_channels():
    data = bs.simulate.Channels(bs.simulate.ARMA(0.4), 4, common_variance=5).sample(
        600, n_series=2000, rng=1
    )
    apart, full = (
        bs.batch(
            bs.autoregression_test, data.values, order=1, covariance=name, method="asymptotic"
        ).pvalue
        <= 0.05
        for name in ("parametric", "parametric-full")
    )
    assert_rate(full, 0.035, 0.05)
    assert apart.mean() > 0.1


def test_a_known_covariance_is_inverted_whatever_the_units(x):
    x = x * [1, 1e4, 1e-4]
    known, weighted = (
        bs.autoregression_test(x, 1, n_resamples=1, **{name: np.eye(3)})
        for name in ("covariance", "weight_matrix")
    )
    assert known.statistic == pytest.approx(weighted.statistic)


def test_report_cautions_where_a_long_run_covariance_has_too_few_values():
    model = bs.simulate.Channels(bs.simulate.ARMA(0.3).with_change(0.5, ar=-0.4), 3)
    for covariance, expected in [("long-run", False), ("long-run-full", True)]:
        result = bs.autoregression_test(
            model(600, rng=1), 1, covariance=covariance, n_resamples=99, rng=1
        )
        assert ("fewer than 1,200 values" in repr(result)) == expected


def test_a_seasonal_lag_can_be_tested_alone():
    model = bs.simulate.ARMA([0.3]).with_change(0.5, ar=[0.3, *[0] * 10, 0.35])
    x = model(1200, rng=1)
    alone, others = (
        bs.autoregression_test(x, 12, tested_lags=lags, n_resamples=999, rng=1)
        for lags in ({12}, range(2, 6))
    )
    assert alone.pvalue <= 0.01 < others.pvalue


@pytest.mark.parametrize("name", ["covariance", "weight_matrix"])
@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.eye(3), r"shape \(3, 3\); use \(2, 2\) .* \(6, 6\)"),
        ([1, 2], r"shape \(2,\)"),
        ([[1, 0.5], [0.4, 1]], "not symmetric: it has 0.5 at"),
        ([[1, 2], [2, 1]], "not positive semidefinite"),
        ([[1e20, 0], [0, -1e-3]], "not positive semidefinite"),
        ([[0, 1], [1, 0]], "not positive semidefinite"),
        ([[1, np.nan], [np.nan, 1]], "must be finite"),
        (np.zeros((2, 2)), "zero everywhere"),
        (1e200 * np.eye(2), "far from the scale"),
        (1e-200 * np.eye(2), "far from the scale"),
        ([[1, 2], [3]], "rows of different lengths"),
    ],
)
def test_bad_matrix_is_refused(x, name, matrix, message):
    with pytest.raises(ValueError, match=f"{name}.*{message}"):
        bs.autoregression_test(x, 2, **{name: matrix})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight_matrix": SMALL}, "give order or tested_lags"),
        ({"tested_lags": []}, "tested_lags is empty"),
        ({"tested_lags": [1, 1]}, "lag 1 twice"),
        ({"tested_lags": [0, 1]}, "tested_lags=0 is too small"),
        ({"tested_lags": [5], "order": 3}, "tested_lags=5 exceeds order=3"),
        ({"order": "hq"}, "'aic', 'bic', or a number"),
        ({"order": 25, "covariance": "parametric-full"}, "full covariance of 75 scores"),
    ],
)
def test_bad_lags_and_orders_are_refused(x, options, message):
    with pytest.raises(ValueError, match=message):
        bs.autoregression_test(x, **options)


@ignore_drift
@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize(("baseline", "highest"), [(None, 17), (200, 16)])
def test_order_is_chosen_on_the_baseline_alone(criterion, baseline, highest):
    model = bs.simulate.ARMA([0.4, 0.1, 0.1]).with_change(200, ar=[0, 0, 0, 0, 0.7])
    data = bs.simulate.Channels(model, 2).sample(600, n_series=20, rng=1).values
    found = bs.batch(
        bs.autoregression_test, data, order=criterion, baseline=baseline, n_resamples=1
    )
    expected = [twin.best_order(x[:baseline], highest, criterion) for x in np.moveaxis(data, -1, 0)]
    assert found.order.tolist() == expected
    assert (np.median(expected) >= 5) == (baseline is None)
