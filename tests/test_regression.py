"""`regression_test`, and `segment` for changes in coefficients."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from calls import IN_TIME
from support import assert_rate, resamples
from twins.noise import ar1
from twins.regression import chow_path, gain_of_split, residuals

# From strucchange 1.5-3.
REFERENCE = json.loads((Path(__file__).parent / "data" / "regression.json").read_text())
Y, X = np.array(REFERENCE["y"]), np.array(REFERENCE["regressors"])
DESIGN = np.column_stack([np.ones(len(Y)), X])
T = np.arange(200)


@pytest.mark.parametrize("method", ["permutation", "asymptotic", "block"])
def test_statistics_match_strucchange(method, instruction_set):
    largest = bs.regression_test(Y, X, method=method, n_resamples=9, rng=1)
    mean = bs.regression_test(Y, X, statistic="sum", method=method, n_resamples=9, rng=1)
    assert largest.statistic == pytest.approx(REFERENCE["sup_f"], rel=1e-9)
    assert mean.statistic == pytest.approx(REFERENCE["mean_f"], rel=1e-9)
    assert largest.location == mean.location == REFERENCE["location"]


def test_limit_is_near_hansens_approximation():
    pvalue = bs.regression_test(Y, X, method="asymptotic").pvalue
    assert pvalue == pytest.approx(REFERENCE["sup_f_pvalue"], abs=0.015)


@pytest.mark.parametrize("statistic", ["max", "sum"])
def test_limit_holds_the_level_in_a_long_series(statistic, rng):
    errors, x = rng.normal(size=(2000, 2000)), rng.normal(size=2000)
    found = bs.batch(
        bs.regression_test, errors, regressors=x, statistic=statistic, method="asymptotic"
    )
    assert_rate(found.pvalue <= 0.05, 0.05)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("order", [1, 3])
def test_default_path_matches_generalised_least_squares(order, intercept, instruction_set):
    result = bs.regression_test(
        Y, X, intercept=intercept, method=bs.Sieve(order), n_resamples=9, rng=1
    )
    expected = chow_path(Y, DESIGN if intercept else X, 0.15, order)
    np.testing.assert_allclose(result.path[18:103], expected, rtol=1e-8)
    assert np.isnan(result.path[:18]).all()
    assert np.isnan(result.path[103:]).all()


def test_each_resample_is_fitted_again(instruction_set):
    result = bs.regression_test(Y, X, method="permutation", n_resamples=7, rng=3)
    shuffled = resamples(residuals(Y, DESIGN), bs.Permutation(), 7, 3)
    expected = [chow_path(y, DESIGN, 0.15).max() for y in shuffled]
    np.testing.assert_allclose(result.null_distribution, expected, rtol=1e-8)


@pytest.mark.parametrize("intercept", [True, False])
def test_coefficients_are_least_squares_under_the_frames_names(intercept):
    frame = pd.DataFrame(X, columns=["price", "heat"])
    result = bs.regression_test(pd.Series(Y), frame, intercept=intercept, n_resamples=9, rng=1)
    design, k = DESIGN[:, 1 - intercept :], result.location
    for found, rows in [
        (result.coefficients_before, slice(k)),
        (result.coefficients_after, slice(k, None)),
    ]:
        assert list(found) == ["intercept", "price", "heat"][1 - intercept :]
        np.testing.assert_allclose(
            list(found.values()), np.linalg.lstsq(design[rows], Y[rows], rcond=None)[0]
        )


def test_a_dummy_that_starts_late_is_no_obstacle(rng):
    design = np.column_stack([np.ones(200), rng.normal(size=200), T >= 150])
    y = rng.normal(size=200)
    result = bs.regression_test(y, design[:, 1:], method="asymptotic")
    np.testing.assert_allclose(result.path[30:171], chow_path(y, design, 0.15), rtol=1e-8)
    result = bs.regression_test(y + 5 * (T >= 60), design[:, 1:], method="asymptotic")
    assert np.isnan(result.coefficients_before[1])
    assert re.search(r"regressor \d +unknown +-?\d", repr(result))


@given(st.sampled_from(IN_TIME), st.floats(1e-6, 1e6), st.floats(-100, 100))
def test_units_and_the_true_coefficients_change_nothing(method, unit, slope):
    usual = bs.regression_test(Y, X, method=method, n_resamples=39, rng=1)
    other = bs.regression_test(
        unit * (Y + slope * X[:, 0] + 3), X / unit + 1, method=method, n_resamples=39, rng=1
    )
    assert (other.pvalue, other.location) == (usual.pvalue, usual.location)


@pytest.mark.parametrize(
    ("after", "louder", "rates"), [(1, 1, [0.05]), (1, 3, [0.05, 0.075]), (2, 1, [0.999, 1])]
)
def test_rates_with_autocorrelated_errors_and_regressors(after, louder, rates, rng):
    rejected = []
    for x in ar1(0.7, 200, 30, rng).T:
        errors = ar1(0.7, 200, 10, rng) * np.where(T < 160, 1, louder)[:, None]
        data = (np.where(T < 100, 1, after) * x)[:, None] + errors
        rejected.extend(
            bs.batch(bs.regression_test, data, regressors=x, n_resamples=99, rng=rng).pvalue <= 0.05
        )
    assert_rate(rejected, *rates)


def test_a_huge_shift_of_the_intercept_is_not_taken_for_persistence(rng):
    x, errors = ar1(0.5, 200, 2, rng).T
    result = bs.regression_test(x + errors + 50 * (T >= 80), x, n_resamples=199, rng=1)
    assert (result.pvalue, result.location) == (0.005, 80)


def test_exact_relations_give_finite_answers(rng):
    x = rng.normal(size=200)
    assert bs.regression_test(2 * x + 1, x, n_resamples=99, rng=1).pvalue == 1
    result = bs.regression_test(np.where(T < 70, 2, 3) * x, x, n_resamples=99, rng=1)
    assert (result.pvalue, result.location) == (0.01, 70)
    assert np.isfinite(result.statistic)


def test_omitted_rows_may_lack_their_regressors():
    y, x = np.insert(Y, 5, np.nan), np.insert(X, 5, np.nan, axis=0)
    result = bs.regression_test(y, x, method="asymptotic", nan_policy="omit")
    assert result.statistic == pytest.approx(REFERENCE["sup_f"])
    assert result.location == REFERENCE["location"] + 1


@pytest.mark.parametrize("call", [bs.regression_test, bs.cusum_test, bs.segment])
@pytest.mark.parametrize(
    ("regressors", "message"),
    [
        (X[:-1], r"shape \(119, 2\).*120 observations"),
        (pd.DataFrame(X, index=np.arange(120) + 1), "index of regressors.*position 0"),
        (
            pd.DataFrame({"a": X[:, 0], "b": X[:, 1], "c": X @ [1, 2]}),
            "collinear.*'c' follows from column 'a' and column 'b'",
        ),
        (np.column_stack([X, np.full(120, 0.1)]), "collinear: column 2 is constant"),
        (np.where(np.arange(120) == 7, np.nan, X[:, 0]), "missing value in column 0 at position 7"),
        (np.where(np.arange(120) == 7, np.inf, X[:, 0]), "infinite value"),
        (np.zeros((120, 101)), "limit of 100 columns"),
    ],
)
def test_bad_regressors_are_refused_by_name(call, regressors, message):
    with pytest.raises(ValueError, match=message):
        call(pd.Series(Y), regressors=regressors)


def test_a_trim_that_leaves_too_few_values_is_refused():
    with pytest.raises(ValueError, match=r"trim=0.02 leaves fewer than 4.*at least 0.034"):
        bs.regression_test(Y, X, trim=0.02)


@pytest.mark.parametrize("method", [*IN_TIME, "asymptotic"])
def test_segment_finds_two_changes_of_a_slope(method, rng):
    x, errors = rng.normal(size=(2, 600))
    y = 5 + np.repeat([1, 4, -1], 200) * x + errors
    result = bs.segment(
        y,
        regressors=pd.Series(x, name="price"),
        changes_in="coefficients",
        method=method,
        alpha=0.01,
        rng=1,
    )
    np.testing.assert_allclose(result.locations, [200, 400], atol=8)
    np.testing.assert_allclose(
        [s.coefficients["price"] for s in result.segments], [1, 4, -1], atol=0.3
    )
    design, (first, second) = np.column_stack([np.ones(600), x]), result.locations
    gain = gain_of_split(y[:second], design[:second], first)
    assert result.changes[0].share == pytest.approx(gain / (600 * y.var()))
    np.testing.assert_allclose(
        result.residuals[:first], residuals(y[:first], design[:first]), atol=1e-9
    )
    assert re.search(r"before +after\n +intercept .*\n +price ", repr(result))


def test_segment_holds_its_level_and_its_coverage_for_coefficients(rng):
    x, errors = ar1(0.7, 200, 1, rng), ar1(0.7, 200, 800, rng)
    options = {"regressors": x, "changes_in": "coefficients", "n_resamples": 99, "rng": 1}
    assert_rate(bs.batch(bs.segment, x + errors[:, :400], **options).n_changes > 0, 0, 0.05)
    found = bs.batch(
        bs.segment, np.where(T < 100, 1, 2.5)[:, None] * x + errors[:, 400:], **options
    )
    assert_rate(found.n_changes == 1, 0.9, 1)
    assert_rate(
        [ends[0, 0] <= 100 <= ends[0, 1] for ends in found.intervals if len(ends) == 1], 0.95, 1
    )
