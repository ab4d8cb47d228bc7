"""Each container gives the float64 values that were put into it."""

import itertools
import pickle
import shutil
from collections import deque
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import breakstat as bs
from breakstat._input import read_series, read_table

N = 40
X = np.random.default_rng(1).poisson(9, (N, 3)).astype(float)
HOLES = np.arange(3 * N).reshape(N, 3) % 50 == 22
HOLED = np.where(HOLES, np.nan, X)
MASKED = np.ma.array(np.where(HOLES, -999, X), mask=HOLES, fill_value=-999)


def assert_reads_as(container, expected):
    np.testing.assert_array_equal(read_table(container, "omit").values, expected)
    np.testing.assert_array_equal(read_series(container, "omit", channels=True).values, expected)


@pytest.mark.parametrize("dtype", [float, "f4", int, object])
@pytest.mark.parametrize(
    "arrange", [np.ma.array, list, tuple, deque, lambda rows: [list(row) for row in rows]]
)
def test_masked_values_are_missing_at_any_depth(arrange, dtype):
    assert_reads_as(arrange(MASKED.astype(dtype)), HOLED)


def test_masks_survive_in_three_dimensions():
    table = read_table([[row, row] for row in MASKED], "omit", channels=True)
    np.testing.assert_array_equal(table.values[:, 1], HOLED)


def test_masks_survive_in_a_dask_array():
    assert_reads_as(pytest.importorskip("dask.array").from_array(MASKED, chunks=10), HOLED)


def test_masks_survive_in_an_xarray_over_dask():
    chunked = pytest.importorskip("dask.array").from_array(MASKED, chunks=10)
    assert_reads_as(xr.DataArray(chunked), HOLED)


def test_a_dask_frame_points_to_compute():
    frame = pytest.importorskip("dask.dataframe").from_pandas(pd.DataFrame(X), npartitions=2)
    with pytest.raises(TypeError, match=r"x\.compute\(\)"):
        bs.cusum_test(frame[0])
    with pytest.raises(TypeError, match=r"data\.compute\(\)"):
        bs.batch(bs.cusum_test, frame)
    with pytest.raises(TypeError, match=r"sample_size\.compute\(\)"):
        bs.cusum_test(X[:, 0], sample_size=frame[0])


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("dtype", ["f4", "i2"])
def test_fill_values_of_netcdf_are_missing(dtype, tmp_path):
    netcdf = pytest.importorskip("netCDF4")
    path = tmp_path / "flow.nc"
    with netcdf.Dataset(path, "w", format="NETCDF4_CLASSIC") as file:
        file.createDimension("time", None)
        file.createDimension("site", 3)
        file.createVariable("flow", dtype, ("time", "site"))[:] = MASKED
        file.createVariable("one", dtype, "time")[:] = MASKED[:, 1]
    with netcdf.Dataset(path) as file:
        assert_reads_as(file["flow"], HOLED)
        assert_reads_as([file["one"]] * 10, [HOLED[:, 1]] * 10)
        with pytest.raises(ValueError, match=r"1 missing value.*position 7"):
            bs.cusum_test(file["one"])
    with netcdf.MFDataset([path, shutil.copy(path, tmp_path / "later.nc")]) as files:
        assert_reads_as(files["flow"], np.vstack([HOLED, HOLED]))


PANDAS_DTYPES = [
    *("f4", "Float64", "Int8", "UInt64", "object", "category", "Sparse[float]"),
    *("double[pyarrow]", "float[pyarrow]", "int64[pyarrow]", "uint8[pyarrow]"),
]


@pytest.mark.parametrize("dtype", PANDAS_DTYPES)
def test_pandas_dtypes_alone_and_mixed(dtype):
    frame = pd.DataFrame(HOLED)
    assert_reads_as(frame.astype(dtype), HOLED)
    assert_reads_as(frame.astype({0: "Int64", 1: dtype}), HOLED)
    assert_reads_as(frame.astype({1: dtype}).set_axis(["a", "a", "b"], axis=1), HOLED)
    column = frame[1].astype(dtype)
    for x in (column, column.array, pd.Index(column)):
        np.testing.assert_array_equal(read_series(x, "omit").values, HOLED[:, 1])


def test_flags_decimals_and_large_integers():
    columns = {
        "flag": [True, None, False],
        "price": [Decimal("0.1"), Decimal("1234567.891"), None],
        "count": [2**53 + 1, None, -1],
        "nothing": [None] * 3,
    }
    expected = np.array(list(columns.values()), float).T
    arrow = pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype)
    nullable = pd.DataFrame(columns).astype({"flag": "boolean"})
    for frame in (arrow, nullable, pl.DataFrame(columns)):
        assert_reads_as(frame, expected)


def test_any_two_polars_dtypes_keep_their_values():
    largest = {pl.Boolean: True, pl.Float32: 0.5, pl.Float64: 0.1}
    for bits in (8, 16, 32, 64, 128):
        largest[getattr(pl, f"Int{bits}")] = 2 ** (bits - 1) - 1
        largest[getattr(pl, f"UInt{bits}")] = 2**bits - 1
    for a, b in itertools.product(largest, repeat=2):
        first, second = pl.Series([largest[a], None], dtype=a), pl.Series([largest[b]] * 2, dtype=b)
        expected = np.array([[largest[a], largest[b]], [None, largest[b]]], float)
        assert_reads_as(pl.DataFrame({"a": first, "b": second}), expected)
        np.testing.assert_array_equal(read_series(first, "omit").values, expected[:, 0])


def test_a_polars_series_of_structs_or_arrays_holds_channels():
    assert_reads_as(pl.DataFrame(X).to_struct(), X)
    assert_reads_as(pl.Series(X), X)


@pytest.mark.parametrize("frame", [pd.DataFrame(X.copy(order="F")), pl.DataFrame(X)])
def test_a_frame_is_copied(frame):
    assert not np.shares_memory(read_table(frame, "raise").values, frame.to_numpy())


def test_a_lazy_frame_points_to_collect():
    lazy = pl.DataFrame(X).lazy()
    with pytest.raises(TypeError, match=r"x\.collect\(\)"):
        bs.cusum_test(lazy)
    with pytest.raises(TypeError, match=r"data\.collect\(\)"):
        bs.batch(bs.cusum_test, lazy)


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["1.5"] * N, "text, first '1.5' at position 0"),
        ([None, *["a"] * (N - 1)], "text, first 'a' at position 1"),
        (np.arange(N).astype("M8[D]"), "dates or times, first 1970-01-01"),
        (np.arange(N).astype("m8[ms]"), "dates or times"),
        ([{"a": 1, "b": 2}] * N, "nested values, first {'a': 1, 'b': 2} at position 0; unnest"),
        ([[1, 2]] * N, "nested values"),
    ],
)
def test_a_column_without_numbers_is_named_and_spares_the_others(library, column, message):
    frame = library.DataFrame({"a": X[:, 0], "odd": column, "b": X[:, 1].astype(int)})
    with pytest.raises(TypeError, match=f"Column 'odd' of x holds {message}"):
        bs.autoregression_test(frame)
    with pytest.raises(TypeError, match=f"Column 'odd' of data holds {message}"):
        bs.batch(bs.cusum_test, frame[["odd"]])
    table = read_table(frame, "raise")
    assert list(table.errors) == [1]
    assert message in table.errors[1]
    np.testing.assert_array_equal(table.values[:, [0, 2]], X[:, :2])


def with_cell(cell):
    """A column of a CSV file that one cell has turned into text."""
    return [cell if row == 7 else str(value) for row, value in enumerate(X[:, 0])]


@pytest.mark.parametrize("cell", ["n/a", "1,5", "", "1_000"])
@pytest.mark.parametrize(
    "container",
    [list, np.array, pd.Series, pd.Categorical, pl.Series, pa.array, xr.DataArray, np.ma.array],
)
def test_the_cell_that_is_no_number_is_blamed(container, cell):
    column = container(with_cell(cell))
    for call in [
        lambda: bs.cusum_test(column),
        lambda: bs.batch(bs.cusum_test, column),
        lambda: bs.cusum_test(X[:, 0], sample_size=column),
        lambda: bs.cusum_test(X[:, 0], regressors=column),
    ]:
        with pytest.raises(TypeError, match=f"holds text, first '{cell}' at position 7;"):
            call()


@pytest.mark.parametrize("library", [pd, pl])
def test_the_column_with_that_cell_is_blamed(library):
    frame = library.DataFrame({"a": X[:, 0], "good": with_cell("1"), "bad": with_cell("n/a")})
    with pytest.raises(TypeError, match="'bad' of x holds text, first 'n/a' at position 7"):
        bs.cusum_test(frame, pool=True)
    errors = read_table(frame, "raise").errors
    assert "all of it spells numbers" in errors[1]
    assert "first 'n/a' at position 7" in errors[2]


def test_that_cell_is_found_in_a_grid_and_not_under_a_mask():
    cells = np.full((N, 2, 3), "1.5")
    cells[2, 0, 0] = cells[7, 1, 2] = "n/a"
    masked = np.ma.array(cells)
    masked[2, 0, 0] = np.ma.masked
    with pytest.raises(TypeError, match=r"first 'n/a' at position \(7, 1, 2\)"):
        bs.batch(bs.cusum_test, masked)


def test_the_cell_that_made_a_column_complex_is_blamed():
    frame = pd.DataFrame({"a": X[:, 0], "b": np.where(np.arange(N) == 7, 2j, 1)})
    with pytest.raises(TypeError, match="complex numbers, first 2j at position 7"):
        bs.cusum_test(frame, pool=True)


def test_channel_names_that_repeat_get_their_number():
    series = read_series(pd.DataFrame(X, columns=["a", "b", "a"]), "raise", channels=True)
    for each in (series, pickle.loads(pickle.dumps(series))):
        assert [each.channel_name(c) for c in range(3)] == ["a (0)", "b", "a (2)"]


def test_channel_names_are_not_compared_in_pairs():
    comparisons = []

    class Name:
        __hash__ = object.__hash__

        def __eq__(self, other):
            comparisons.append(other)
            return self is other

    names = [Name() for _ in range(100)]
    series = read_series(pd.DataFrame(np.ones((5, 100)), columns=names), "raise", channels=True)
    comparisons.clear()
    assert all(series.channel_name(c) is name for c, name in enumerate(names))
    assert len(comparisons) <= len(names)
