"""Sample sizes with named columns. The truth is the call with arrays in the right order."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import breakstat as bs
from breakstat._input import cube as cubes

SIZES = np.random.default_rng(1).integers(10, 3000, (60, 3))
RATES = np.random.default_rng(2).binomial(SIZES, 0.3) / SIZES
run = partial(bs.batch, bs.cusum_test, n_resamples=19, rng=1)
EXPECTED = run(RATES, sample_size=SIZES).statistic

CONTAINERS = {
    "pandas": lambda values, names: pd.DataFrame(values, columns=list(names)),
    "polars": lambda values, names: pl.DataFrame(values, schema=list(names)),
    "xarray": lambda values, names: xr.DataArray(values.T, {"shop": list(names)}, ("shop", "time")),
}
frame = CONTAINERS["pandas"]


@pytest.mark.parametrize("of_sizes", CONTAINERS.values(), ids=CONTAINERS)
@pytest.mark.parametrize("of_rates", CONTAINERS.values(), ids=CONTAINERS)
def test_the_same_names_are_matched_in_any_order(of_rates, of_sizes):
    rates, sizes = of_rates(RATES, "abc"), of_sizes(SIZES[:, [1, 2, 0]], "bca")
    np.testing.assert_array_equal(run(rates, sample_size=sizes).statistic, EXPECTED)
    pooled = partial(bs.cusum_test, pool=True, n_resamples=19, rng=1)
    assert pooled(rates, sample_size=sizes).statistic == pooled(RATES, sample_size=SIZES).statistic


@pytest.mark.parametrize("values_per_piece", [60, 10**6])
def test_every_axis_of_a_grid_is_matched(values_per_piece, monkeypatch):
    monkeypatch.setattr(cubes, "VALUES_PER_PIECE", values_per_piece)
    axes = {"coords": {"lat": [0, 5], "lon": [1, 2, 3]}, "dims": ("time", "lat", "lon")}
    rates, sizes = (xr.DataArray(np.stack([v, v[::-1]], axis=1), **axes) for v in (RATES, SIZES))
    shuffled = sizes.isel(lat=[1, 0], lon=[2, 0, 1]).transpose("lon", "time", "lat")
    with pytest.importorskip("dask").config.set(scheduler="threads"):
        result = run(rates.chunk(), sample_size=shuffled)
    np.testing.assert_array_equal(result.statistic, run(rates, sample_size=sizes).statistic)


@pytest.mark.parametrize(
    ("of_rates", "of_sizes"),
    [
        (["rate_a", "rate_b", "rate_c"], ["visitors_a", "visitors_b", "visitors_c"]),
        ([1, 2, 3], range(3)),
        (range(3), [1, 2, 3]),
        ("aab", "aab"),
    ],
)
def test_other_names_go_by_position(of_rates, of_sizes):
    result = run(frame(RATES, of_rates), sample_size=frame(SIZES, of_sizes))
    np.testing.assert_array_equal(result.statistic, EXPECTED)


def test_one_column_serves_all_whatever_its_name():
    result = run(frame(RATES, "abc"), sample_size=frame(SIZES[:, 1], "b"))
    np.testing.assert_array_equal(result.statistic, run(RATES, sample_size=SIZES[:, 1]).statistic)


@pytest.mark.parametrize(("of_rates", "of_sizes"), [("abc", "bax"), ("abb", "bab")])
def test_names_that_fit_neither_way_are_refused(of_rates, of_sizes):
    with pytest.raises(ValueError, match=r"sample_size has 'b' at position 0.*data have 'a'"):
        run(frame(RATES, of_rates), sample_size=frame(SIZES, of_sizes))


def test_a_stray_name_among_matching_ones_gets_a_warning():
    with pytest.warns(bs.BreakstatWarning, match=r"'x' at position 2.*data have 'c'"):
        result = run(frame(RATES, "abc"), sample_size=frame(SIZES, "abx"))
    np.testing.assert_array_equal(result.statistic, EXPECTED)
