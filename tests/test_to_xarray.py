"""`to_xarray` takes any names and labels, and a netCDF file gives its result back."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import breakstat as bs

pytestmark = pytest.mark.filterwarnings(
    "ignore::breakstat.BreakstatWarning",
    "ignore:numpy.ndarray size changed",
    "ignore:invalid value encountered in cast",  # xarray 2023 says so whenever it writes NaT.
)

N = 60
VALUES = np.random.default_rng(1).normal(size=(N, 2, 3))
VALUES[40:] += 9
DAYS = pd.date_range("2001", periods=N)
run = partial(bs.batch, n_resamples=39, rng=1)


@pytest.fixture
def stored(tmp_path):
    def store(result):
        found = result.to_xarray()
        found.to_netcdf(tmp_path / "found.nc")
        loaded = xr.load_dataset(tmp_path / "found.nc")
        for name, variable in found.variables.items():
            known = variable.notnull().values  # Missing text comes back empty.
            np.testing.assert_array_equal(loaded[name].values[known], variable.values[known])
        return loaded

    return store


@pytest.mark.parametrize(
    "call",
    [
        bs.cusum_test,
        bs.variance_test,
        bs.distribution_test,
        bs.locate_change,
        bs.segment,
        bs.autoregression_test,
        partial(bs.autoregression_test, alternative="epidemic"),
        partial(bs.mosum_test, bandwidth=10),
        partial(bs.regression_test, regressors=np.sin(np.arange(N))),
        partial(bs.sequential_test, history=30),
        partial(bs.locate_change, pool=True),
        partial(bs.segment, pool=True),
    ],
)
@pytest.mark.parametrize("name", ["shop", "location", "failed", "side", "term", "channel"])
def test_any_procedure_beside_any_name(call, name, stored):
    data = xr.DataArray(VALUES.copy(), {"time": DAYS, name: list("abc")}, ("time", "row", name))
    data[:, :, 1] = np.nan
    for part in [data] + [data[:, 0]] * ("pool" not in getattr(call, "keywords", ())):
        result = run(call, part)
        found = stored(result)
        own = found.failed.dims[-1]
        assert own in (name, f"input_{name}")
        assert list(found[own]) == list("abc")
        for finding in {"pvalue", "location", "interval"} & set(dir(result)):
            np.testing.assert_array_equal(found[finding], getattr(result, finding))
        assert found.failed.sel({own: "b"}).all()


def test_only_a_name_that_is_taken_gets_a_prefix(stored):
    coords = {"pvalue": 0.5, "input_pvalue": 1, "trend": ("channel", [4, 5, 6]), "term": "north"}
    result = run(bs.cusum_test, xr.DataArray(VALUES[:, 0], coords, ("time", "channel")))
    found = stored(result)
    np.testing.assert_array_equal(found.pvalue, result.pvalue)
    assert found.pvalue.dims == ("channel",)
    assert (found.input_input_pvalue, found.input_pvalue, found.term) == (0.5, 1, "north")


def test_a_stacked_dimension_keeps_its_levels(stored):
    grid = xr.DataArray(VALUES, {"lat": [0, 5], "location": list("abc")}, ("t", "lat", "location"))
    found = stored(run(bs.cusum_test, grid.stack(cell=("lat", "location"))))
    unstacked = found.set_index(cell=["lat", "input_location"]).unstack()
    xr.testing.assert_equal(unstacked.statistic, run(bs.cusum_test, grid).to_xarray().statistic)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ([1, 2, 3], [1, 2, 3]),
        ([1, "b", None], ["1", "b", ""]),
        (pd.MultiIndex.from_product([["a"], [1, 2, 3]]), ["(a, 1)", "(a, 2)", "(a, 3)"]),
        (pd.interval_range(0, 3), ["(0, 1]", "(1, 2]", "(2, 3]"]),
        (DAYS[:3].tz_localize("UTC"), DAYS[:3]),
    ],
)
def test_names_of_columns(names, expected, stored):
    frame = pd.DataFrame(VALUES[:, 0], columns=pd.Index(names, dtype=object))
    np.testing.assert_array_equal(stored(run(bs.cusum_test, frame)).series, expected)


NOLEAP = xr.date_range("2001", periods=N, calendar="noleap", use_cftime=True)
LABELS = {
    "dates": (DAYS, DAYS[39]),
    "a time zone": (DAYS.tz_localize("Asia/Tokyo"), DAYS[39] - pd.Timedelta(hours=9)),
    "date objects": (pd.Index(DAYS.date), DAYS[39]),
    "periods": (DAYS.to_period("D"), DAYS[39]),
    "durations": (DAYS - DAYS[0], pd.Timedelta(days=39)),
    "years": (pd.Index(1900 + np.arange(N)), 1939),
    "nullable years": (pd.Index(1900 + np.arange(N), dtype="Int64"), 1939),
    "text": (pd.Index([f"lot {row}" for row in range(N)]), "lot 39"),
    "categories": (pd.CategoricalIndex([f"lot {row}" for row in range(N)]), "lot 39"),
    "intervals": (pd.interval_range(0, N), "(39, 40]"),
    "levels": (pd.MultiIndex.from_product([range(2001, 2006), range(1, 13)]), "(2004, 4)"),
    "noleap": (NOLEAP, "2001-02-09 00:00:00"),
}


@pytest.mark.parametrize(("index", "expected"), LABELS.values(), ids=LABELS)
def test_every_kind_of_time_label(index, expected, stored):
    frame = pd.DataFrame({"calm": 1.0, "step": VALUES[:, 0, 0]}, index)
    none, last = stored(run(bs.segment, frame)).last_before.values
    assert last == expected
    assert pd.isna(none) or none == ""
    assert stored(run(bs.segment, frame[["calm"]])).location == -1


def test_another_calendar_stays_where_no_date_is_missing(stored):
    data = xr.DataArray(VALUES, {"time": NOLEAP}, ("time", "y", "x"))
    assert (stored(run(bs.cusum_test, data)).last_before == NOLEAP[39]).all()


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "boolean"])
def test_a_missing_number_among_the_names_is_stored_as_nan(dtype, stored):
    names = pd.Index(pd.array([1, pd.NA, 0], dtype=dtype))
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(30, 3)), columns=names)
    found = stored(bs.batch(bs.cusum_test, frame, n_resamples=19, rng=1))
    np.testing.assert_array_equal(found.series, [1, np.nan, 0])
