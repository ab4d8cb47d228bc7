"""Logarithms, and rolling means."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift, locate
from twins.noise import ar1

T = np.arange(180)
MONTHS = pd.period_range("2005-01", periods=180, freq="M")
LOGS = 4 + T / 100 + 0.3 * np.cos(np.pi * T / 6) + np.log(0.85) * (T >= 50)
GROWING = np.exp(LOGS + 0.03 * np.random.default_rng(1).normal(size=180))


def test_a_growing_season_is_fitted_in_logarithms_and_reported_in_the_unit_of_the_data():
    result = bs.segment(pd.Series(GROWING, MONTHS), rng=1)
    of_logs = bs.segment(pd.Series(np.log(GROWING), MONTHS), transform="none", rng=1)
    assert (result.transform, result.period, result.locations.tolist()) == ("log", 12, [50])
    assert result.pvalue == of_logs.pvalue
    np.testing.assert_allclose(result.fitted, np.exp(of_logs.fitted))
    np.testing.assert_allclose(result.adjusted, np.exp(of_logs.adjusted))
    np.testing.assert_allclose(result.fitted - result.seasonal, result.outline.fitted)
    change, other = result.changes[0], of_logs.changes[0]
    assert change.jump == pytest.approx(np.exp(other.mean_after) - np.exp(other.mean_before))
    assert change.percent == pytest.approx(100 * np.expm1(other.jump))
    assert change.percent == pytest.approx(-15, abs=2)
    assert result.segments[1].growth == pytest.approx(1, abs=0.05)
    assert result.segments[1].spread ** 2 == pytest.approx(np.sum(result.residuals[50:] ** 2) / 129)
    assert "logarithms" in repr(result)
    assert f"or {change.percent:+.3g}% (" in repr(result)
    assert result == bs.segment(pd.Series(GROWING, MONTHS), transform="log", rng=1)


def test_min_jump_stays_in_the_unit_of_the_data():
    size = -bs.segment(GROWING, rng=1).changes[0].jump
    assert len(bs.segment(GROWING, min_jump=0.99 * size, rng=1).changes) == 1
    assert not bs.segment(GROWING, min_jump=1.01 * size, rng=1).changes


@pytest.mark.parametrize(
    ("make", "is_log"),
    [
        (lambda e: np.exp(LOGS[:, None] + 0.03 * e), True),
        (lambda e: np.where(T < 90, 10, 30)[:, None] * np.exp(0.1 * e), True),
        (lambda e: np.where(T < 90, 10, 30)[:, None] + e, False),
        (lambda e: (50 + T / 2 + 10 * np.cos(np.pi * T / 6))[:, None] + 3 * e, False),
        (lambda e: np.exp(e), False),
        (lambda e: 100 + (T >= 90)[:, None] * (2 + 2 * e) + e, False),
    ],
    ids=["growth", "step", "even step", "even season", "skewed", "louder for another reason"],
)
def test_logarithms_are_taken_where_the_spread_follows_the_level(make, is_log, rng):
    chosen = np.array(locate(make(rng.normal(size=(180, 200)))).transform) == "log"
    assert_at_least(chosen == is_log, 0.97)


@given(st.floats(1e-100, 1e100))
def test_logarithms_depend_on_no_unit(unit):
    usual, scaled = (bs.segment(x, n_resamples=39, rng=1) for x in (GROWING, unit * GROWING))
    assert (scaled.transform, scaled.pvalue) == ("log", usual.pvalue)
    assert scaled.changes[0].percent == pytest.approx(usual.changes[0].percent)


CALLS = [bs.segment, bs.cusum_test, bs.locate_change, partial(bs.mosum_test, bandwidth=20)]


@ignore_drift
@pytest.mark.parametrize("call", [*CALLS, partial(bs.segment, bandwidth=20)])
def test_a_transform_gives_the_findings_of_the_logarithms(call, rng):
    x = np.exp(0.2 * rng.normal(size=180) + (T >= 70))
    result, of_logs = call(x, transform="log", rng=1), call(np.log(x), transform="none", rng=1)
    assert (result.transform, of_logs.transform) == ("log", "none")
    for name in {"statistic", "pvalue", "location", "interval"} & vars(result).keys():
        assert getattr(result, name) == pytest.approx(getattr(of_logs, name))
    if call is bs.locate_change:
        assert result.mean_after == pytest.approx(np.exp(np.log(x[70:]).mean()))
        assert result.jump == pytest.approx(result.mean_after - result.mean_before)
    assert result.plot().lines


@ignore_drift
@pytest.mark.parametrize(("call", "value"), [(call, -2) for call in CALLS] + [(bs.cusum_test, 0)])
def test_values_without_a_logarithm_rule_it_out(call, value):
    x = np.where(T == 7, value, GROWING)
    assert call(x, transform="auto", rng=1).transform == "none"
    with pytest.raises(ValueError, match=f"is {value} at position 7 .* needs positive values"):
        call(x, transform="log", rng=1)
    with pytest.warns(bs.BreakstatWarning, match="1 of 2 series could not be analysed|look like"):
        found = bs.batch(call, np.c_[GROWING, x], transform="log", rng=1)
    assert [error is None for error in found.errors] == [True, False]


@ignore_drift
@pytest.mark.parametrize(
    "options", [{"method": "permutation"}, {"bandwidth": 20}, {"regressors": np.sin(T**2)}]
)
def test_auto_leaves_the_unit_alone_where_other_options_rest_on_it(options):
    assert bs.segment(GROWING, rng=1, **options).transform == "none"


def test_zeros_get_an_offset_and_the_findings_keep_the_unit_of_the_data(rng):
    cases = np.floor(rng.lognormal(np.where(T < 90, 4, 0.5) + np.cos(np.pi * T / 6), 0.5))
    result = bs.segment(pd.Series(cases, MONTHS), rng=1)
    of_logs = bs.segment(pd.Series(np.log1p(cases), MONTHS), transform="none", rng=1)
    assert cases.min() == 0
    assert (result.transform, result.offset, result.locations.tolist()) == ("log", 1, [90])
    np.testing.assert_allclose(result.fitted, np.expm1(of_logs.fitted))
    np.testing.assert_allclose(result.adjusted, np.expm1(of_logs.adjusted), atol=1e-9)
    (change,) = result.changes
    assert change.mean_after == pytest.approx(np.expm1(of_logs.changes[0].mean_after))
    assert change.percent == pytest.approx(100 * change.jump / change.mean_before)
    assert change.percent_interval[0] < change.percent < change.percent_interval[1]
    assert "logarithms of the values plus 1" in repr(result)
    assert result == bs.segment(pd.Series(cases, MONTHS), transform="log", rng=1)
    assert result.plot().lines


def rolling(raw, width):
    return pd.DataFrame(raw).rolling(width).mean().to_numpy()[width - 1 :]


@pytest.mark.parametrize(("width", "memory"), [(3, 0), (7, 0.5), (15, 0), (30, 0)])
def test_a_step_is_found_under_a_rolling_mean(width, memory, rng):
    noise, late = ar1(memory, 400, 300, rng), np.arange(400)[:, None] >= 200
    assert_at_most(locate(rolling(noise, width)).n_changes > 0, 0.05)
    found = locate(rolling(noise + 3 * late, width)).locations
    assert_at_least([len(k) == 1 and abs(k[0] - 200 + width // 2) <= 5 for k in found], 0.88)


def test_undoing_a_centred_mean_gives_the_step_of_the_raw_values(rng):
    raw = pd.Series(rng.normal(size=300) + 5 * (np.arange(300) >= 170))
    smooth = raw.rolling(9, center=True).mean()
    result = bs.segment(smooth, nan_policy="omit", rng=1)
    assert (result.smoothing, result.locations.tolist()) == (9, [170])
    assert result.changes[0].jump == pytest.approx(bs.segment(raw, rng=1).changes[0].jump, abs=0.1)
    assert result == bs.segment(smooth, smoothing=9, nan_policy="omit", rng=1)
    assert bs.segment(smooth, smoothing=None, nan_policy="omit", rng=1).smoothing is None


def test_a_rolling_mean_that_cannot_be_undone_is_named(rng):
    x = rolling(rng.normal(size=20_000), 7)[:, 0] + 0.03 * rng.normal(size=19_994)
    result = bs.segment(x, n_resamples=39, rng=1)
    assert result.smoothing is None
    assert "looks like a rolling mean of 7 values" in repr(result)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: ar1(0.9, 180, 1, rng)[:, 0],
        lambda rng: rng.normal(size=180).cumsum().cumsum(),
        lambda rng: rng.normal(size=180) - 100 * (abs(T - 63) < 3),
        lambda rng: 0.1 * rng.normal(size=180) + T % 12,
    ],
    ids=["persistent", "smooth", "outage", "sharp season"],
)
@ignore_drift
def test_other_series_do_not_pass_for_rolling_means(make, rng):
    reports = [repr(bs.segment(make(rng), n_resamples=19, rng=1)) for _ in range(300)]
    assert sum("rolling mean" in report for report in reports) <= 3


def test_a_rolling_mean_is_undone_on_both_sides_of_a_gap(rng):
    t = np.arange(400)
    smooth = pd.Series(rng.normal(size=400) + 4 * (t >= 200)).mask(t == 50).rolling(7).mean()
    result = bs.segment(smooth, nan_policy="omit", alpha=0.01, rng=1)
    assert result.smoothing == 7
    np.testing.assert_allclose(result.locations, [203], atol=1)
