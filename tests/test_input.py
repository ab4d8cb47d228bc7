"""Every rule for input, against every public function and method."""

import datetime
import decimal
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import breakstat as bs
from calls import conclusions, every_function, locations
from support import run_python
from twins import noise

N = 120
X = np.random.default_rng(1).poisson(np.repeat([4, 14], N // 2)).astype(float)
X.setflags(write=False)
DAYS = pd.date_range("2020-01-01", periods=N)


def outcome(result):
    return result if isinstance(result, float) else conclusions(result)


def is_about_noise(call):
    in_noise = call.keywords.get("changes_in") in ("variance", "autoregression")
    return in_noise or call.func is bs.variance_test


def with_item(item, position=7):
    return [*X[:position], item, *X[position + 1 :]]


def containers_give_the_same_result(call, tmp_path):
    np.save(tmp_path / "x.npy", X)
    containers = [
        list(X),
        tuple(X),
        [decimal.Decimal(value) for value in X],
        *(X.astype(kind) for kind in ("f2", "f4", ">f8", "g", "i1", ">i4", "u8", object)),
        np.repeat(X, 2)[::2],
        X[::-1].copy()[::-1],
        X[:, None],
        np.ma.array(X),
        np.load(tmp_path / "x.npy", mmap_mode="r"),
        *(pd.Series(X, dtype=kind) for kind in ("Int64", "Float32", "int32[pyarrow]")),
        pd.DataFrame({"flow": X}, index=DAYS),
        pl.Series(X),
        pl.DataFrame({"flow": X}),
        xr.DataArray(X, coords={"time": DAYS}),
    ]
    expected = outcome(call(X))
    for container in containers:
        assert outcome(call(container)) == expected
    for flags in (X > 8, pd.Series(X > 8, dtype="boolean")):
        assert outcome(call(flags)) == outcome(call(1.0 * (X > 8)))


def the_input_is_neither_changed_nor_kept(call, tmp_path):
    x = X.copy()
    result = call(x)
    np.testing.assert_array_equal(x, X)
    assert isinstance(result, float) or not np.shares_memory(result._series.values, x)


def missing_values_are_refused_or_omitted(call, tmp_path):
    holed = np.insert(X, [7, 20], np.nan)
    blanks = [None if np.isnan(value) else value for value in holed]
    clean = call(X)
    masked = np.ma.array(np.nan_to_num(holed), mask=np.isnan(holed))
    for x in (holed, blanks, masked, pd.Series(blanks, dtype="Int64"), pl.Series(blanks)):
        with pytest.raises(ValueError, match=r"2 missing values.*position 7.*nan_policy='omit'"):
            call(x)
        result = call(x, nan_policy="omit")
        assert getattr(result, "pvalue", 0) == getattr(clean, "pvalue", 0)
        assert locations(result) == [k + (k > 7) + (k > 20) for k in locations(clean)]
    with pytest.raises(ValueError, match="has 0 values"):
        call([np.nan] * N, nan_policy="omit")


def values_that_are_no_real_numbers_are_named(call, tmp_path):
    for x, message in [
        (with_item(-np.inf), "infinity, first -inf at position 7"),
        (with_item(10**400), "infinity, first inf at position 7"),
        (with_item(1 + 2j), r"complex numbers, first \(1\+2j\) at position 7"),
        (with_item("1,5"), "text, first '1,5' at position 7"),
        (with_item(datetime.date(2020, 1, 2)), "dates or times, first 2020-01-02 at position 7"),
        (DAYS.to_numpy(), "dates or times, first 2020-01-01"),
        ("123456", "sequence of numbers"),
        (None, "sequence of numbers"),
        ([[1.0, 2.0], [3.0]], "different lengths"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            call(x)


def a_disordered_index_is_refused_and_a_gap_is_reported(call, tmp_path):
    for index, message in [
        (DAYS[::-1], "newest first"),
        (DAYS[[1, 0, *range(2, N)]], "unsorted"),
        (DAYS[[0, *range(N - 1)]], "repeats 2020-01-01"),
    ]:
        with pytest.raises(ValueError, match=message):
            call(pd.Series(X, index))
    with pytest.warns(bs.BreakstatWarning, match="2 gaps") as caught:
        call(pd.Series(X, pd.date_range("2020-01-01", periods=N + 2).delete([5, 9])))
    assert [warning.filename for warning in caught] == [__file__]


def several_series_point_to_batch(call, tmp_path):
    takes_channels = call.func.__name__ == "autoregression_test"
    with pytest.raises(ValueError, match=r"breakstat\.batch"):
        call(np.ones((N, 3, 2) if takes_channels else (N, 3)))


def short_series_are_refused_or_answered(call, tmp_path):
    for n in range(2):
        with pytest.raises(ValueError, match=f"too short: it has {n} values"):
            call(X[:n])
    refusals = []
    for n in range(2, 40):
        try:
            with warnings.catch_warnings(action="ignore", category=bs.BreakstatWarning):
                assert_finite(call(np.sin(np.arange(n) ** 2)), n)
        except ValueError as error:
            refusals.append(str(error))
    assert len(refusals) < 30
    assert all("too short" in text or "does not fit" in text for text in refusals)


def unknown_names_are_refused(call, tmp_path):
    with pytest.raises(ValueError, match=r"nan_policy='drop'.*'raise', 'omit'"):
        call(X, nan_policy="drop")
    name = "method" if "method" in call.keywords else "estimator"
    with pytest.raises(ValueError, match=f"{name}='magic' is not known; use one of"):
        call(X, **{name: "magic"})


def assert_finite(result, n):
    if isinstance(result, float):
        assert 0 <= result < np.inf
        return
    assert 0 <= getattr(result, "pvalue", 0) <= 1
    assert np.isfinite(getattr(result, "statistic", 0))
    resampled = getattr(result, "null_distribution", None)
    assert resampled is None or np.isfinite(resampled).all()
    assert all(0 < k < n for k in [*locations(result), *(getattr(result, "interval", None) or ())])
    assert "nan" not in str(result).split()


def degenerate_series_get_a_finite_answer(call, tmp_path):
    constant = call(np.full(N, 0.1))
    assert_finite(constant, N)
    assert getattr(constant, "pvalue", 1) == 1
    step = np.repeat([0.1, 0.7], N // 2)
    if is_about_noise(call):
        assert call(step).pvalue == 1
    elif call.func is not bs.autoregression_test:  # It looks for no change in the mean.
        assert locations(call(step)) in ([], [N // 2])
    spike = np.arange(N) == 5
    for x in (step, np.arange(N) % 2, spike, np.where(np.arange(N) < 40, 4, X)):
        assert_finite(call(x), N)


def offset_and_unit_change_nothing(call, tmp_path):
    for x in (X, X / 10 + np.sin(np.arange(N) ** 2)):
        expected = call(x)
        for unit, offset in [(1, 1e9), (1e-150, 0), (1e150, 0)]:
            result = call(x * unit + offset)
            if isinstance(result, float):
                assert result == pytest.approx(expected * unit**2, rel=1e-5)
                continue
            pvalue, *places = conclusions(result)
            assert places == list(conclusions(expected)[1:])
            assert pvalue == pytest.approx(conclusions(expected)[0], rel=1e-3)
    if not isinstance(expected, float):
        # The noise is what a fitted mean leaves, and that mean needs digits between the values.
        for unit in (2.0**1018, 2.0**-1040 if is_about_noise(call) else 5e-324):
            assert locations(call(X * unit)) == locations(call(X))


def drifting_series_get_one_warning(call, tmp_path):
    shocks = np.random.default_rng(2).normal(size=500)
    for x, name in [(shocks + np.arange(500) / 50, "trend"), (np.cumsum(shocks), "random walk")]:
        if is_about_noise(call):  # It takes the drift out, and has nothing to warn of.
            assert_finite(call(x), 500)
            continue
        with pytest.warns(bs.BreakstatWarning, match=f"{name}.*differences") as caught:
            assert_finite(call(x, trend="none") if call.func is bs.segment else call(x), 500)
        assert len(caught) == 1


def requests_past_the_limits_are_refused(call, tmp_path):
    for x in (np.broadcast_to(1.0, 10**12), range(10**12)):
        with pytest.raises(ValueError, match="past the limit"):
            call(x)
    if "n_resamples" in call.keywords:
        with pytest.raises(ValueError, match="n_resamples=1000000000000 is past the limit"):
            call(X, n_resamples=10**12)


def one_bad_series_does_not_stop_a_batch(call, tmp_path):
    data = np.column_stack([X, with_item(np.nan), X[::-1]])
    with pytest.warns(bs.BreakstatWarning, match="1 of 3 series") as caught:
        result = bs.batch(call, data)
    assert len(caught) == 1
    assert [error and "missing value" in error for error in result.errors] == [None, True, None]
    assert result[0] == call(X)
    assert result[2] == bs.batch(call, data[:, [0, 0, 2]])[2]
    with pytest.raises(ValueError, match="missing value"):
        result[1]


RULES_FOR_A_SEARCH = (
    missing_values_are_refused_or_omitted,
    short_series_are_refused_or_answered,
    degenerate_series_get_a_finite_answer,
    drifting_series_get_one_warning,
)


@every_function
@pytest.mark.parametrize(
    "rule",
    [
        containers_give_the_same_result,
        the_input_is_neither_changed_nor_kept,
        missing_values_are_refused_or_omitted,
        values_that_are_no_real_numbers_are_named,
        a_disordered_index_is_refused_and_a_gap_is_reported,
        several_series_point_to_batch,
        short_series_are_refused_or_answered,
        unknown_names_are_refused,
        degenerate_series_get_a_finite_answer,
        offset_and_unit_change_nothing,
        drifting_series_get_one_warning,
        requests_past_the_limits_are_refused,
        one_bad_series_does_not_stop_a_batch,
    ],
)
def test_input_rule(rule, call, tmp_path):
    if call.func is bs.intervention_test and rule in RULES_FOR_A_SEARCH:
        pytest.skip("Its date is given; test_intervention.py has these rules.")
    rule(call, tmp_path)


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-31", periods=N, freq=pd.offsets.MonthEnd()),
        pd.bdate_range("2020-01-01", periods=N),
        pd.bdate_range("2020-01-01", periods=N, tz="Asia/Tokyo"),
        pd.date_range("2020-03-01", periods=N, tz="Europe/Prague"),
        pd.date_range("2020-10-24", periods=N, freq="h", tz="Europe/Prague"),
        pd.period_range("1990Q1", periods=N, freq="Q"),
        pd.to_timedelta(np.arange(N), "s"),
        pd.Index(DAYS.date),
        pd.Index(DAYS.strftime("%Y-%m-%d")),
        pd.Index([f"sample {i}" for i in range(N)]),
        pd.Index(np.arange(N)[::-1]),
        pd.Index(np.arange(N) / 10),
        pd.MultiIndex.from_product([range(2000, 2010), range(12)]),
    ],
    ids=lambda index: f"{type(index).__name__}-{index.dtype}",
)
def test_regular_indexes_label_the_change_without_a_warning(index):
    result = bs.cusum_test(pd.Series(X, index), method="asymptotic")
    assert (result.last_before, result.first_after) == (index[59], index[60])
    assert result.plot().lines


@pytest.mark.parametrize(
    "index", [np.arange(2020, 2020 - N, -1), DAYS.date[::-1], DAYS.strftime("%Y-%m-%d")[::-1]]
)
def test_years_and_dates_as_text_count_as_time(index):
    with pytest.raises(ValueError, match="newest first"):
        bs.cusum_test(pd.Series(X, index))


def test_labels_pass_over_omitted_values():
    result = bs.cusum_test(pd.Series(with_item(np.nan, 60), DAYS), nan_policy="omit")
    assert (result.location, result.last_before, result.first_after) == (60, DAYS[59], DAYS[61])
    assert np.nanargmax(result.path) == 60


@pytest.mark.parametrize("model", ["iid", "ar0.5", "ar0.8", "arma", "t3"])
def test_stationary_noise_and_steps_are_seldom_taken_for_drift(model, rng):
    data = noise.panel_noise(model, 200, 1000, rng) + noise.step(200, 100, np.linspace(0, 8, 1000))
    with warnings.catch_warnings(record=True, action="always") as caught:
        for x in data.T:
            bs.cusum_test(x, method="asymptotic")
    assert len(caught) <= 20


def test_a_polars_date_column_is_not_taken_for_numbers(rng):
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(day) for day in range(60)]
    frame = pl.DataFrame({"day": days, "value": rng.normal(size=60)})
    with pytest.raises(TypeError, match="dates or times, first 2020-01-01"):
        bs.autoregression_test(frame)
    with pytest.warns(bs.BreakstatWarning, match="series 'day'.*dates or times"):
        result = bs.batch(bs.cusum_test, frame, n_resamples=19)
    assert np.isnan(result.pvalue).tolist() == [True, False]


@pytest.mark.parametrize("zone", ["Z", "+09:00", "-0330"])
def test_timestamps_as_text_with_a_zone_are_checked(zone, rng):
    x = pd.Series(rng.normal(size=24), [f"2020-01-01T{hour:02}:00:00{zone}" for hour in range(24)])
    assert bs.cusum_test(x, n_resamples=19).last_before.endswith(zone)
    with pytest.raises(ValueError, match="newest first"):
        bs.cusum_test(x[::-1])


def test_plain_input_does_not_pay_for_importing_masked_arrays():
    code = """
        import sys
        before = "numpy.ma" in sys.modules
        for x in (np.arange(9) % 2, [1, 2, 1, 2], bs.datasets.nile()):
            bs.cusum_test(x, n_resamples=19)
        print(("numpy.ma" in sys.modules) == before)
    """
    assert run_python(code) == "True"
