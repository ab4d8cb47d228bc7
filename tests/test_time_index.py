"""Each kind of time index passes when it is regular, and is refused when it is out of order."""

import cftime
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr

import breakstat as bs
from breakstat._input import read_series
from breakstat._input.labels import as_times

N = 120
X = np.random.default_rng(1).poisson(np.repeat([4, 14], N // 2)).astype(float)
MONTHS = pd.period_range("1990-04", periods=N, freq="M")
DAYS = pd.date_range("2019-12-01", periods=N)
ZONED = {
    "hours as summer ends": pd.date_range("2020-10-24", periods=N, freq="h", tz="Europe/Prague"),
    "hours as summer starts": pd.date_range("2020-03-28", periods=N, freq="h", tz="Europe/Prague"),
    "working days": pd.bdate_range("2020-01-01", periods=N, tz="Asia/Tokyo"),
    "nanoseconds": pd.date_range("2020-01-01", periods=N, freq="ns", tz="Asia/Tokyo"),
}


def in_arrow(index):
    return pd.Index(pd.arrays.ArrowExtensionArray(pa.array(index)))


def in_calendar(calendar, step=1, start="2000-02-01"):
    return xr.CFTimeIndex(cftime.num2date(step * np.arange(N), f"days since {start}", calendar))


def levels(*arrays, names=None):
    return pd.MultiIndex.from_arrays(arrays, names=names)


SPACED = {
    **{name: in_calendar(name) for name in ("noleap", "360_day", "all_leap", "julian", "standard")},
    "model years": in_calendar("noleap", 365, "0001-01-01"),
    "the calendar reform": in_calendar("standard", start="1582-09-01"),
    "early periods": pd.period_range("1500-01", periods=N, freq="M"),
    "late periods": pd.period_range("2250Q1", periods=N, freq="Q"),
    "nanosecond periods": pd.period_range("2020", periods=N, freq="ns"),
    "periods as objects": MONTHS.astype(object),
    "early periods as objects": pd.period_range("1500-01", periods=N, freq="M").astype(object),
    "periods as categories": pd.CategoricalIndex(MONTHS),
    **{f"Arrow {name}": in_arrow(index) for name, index in ZONED.items()},
    **{f"{name} as objects": index.astype(object) for name, index in ZONED.items()},
    "working days as text": ZONED["working days"].map(pd.Timestamp.isoformat),
    "Arrow dates": in_arrow(DAYS.date),
    "Arrow durations": in_arrow(DAYS - DAYS[0]),
    "durations as objects": pd.Index((DAYS - DAYS[0]).to_pytimedelta(), dtype=object),
    "intervals": pd.interval_range(DAYS[0], periods=N),
    "years as objects": pd.Index(range(1900, 1900 + N), dtype=object),
    "nullable years": pd.Index(range(1900, 1900 + N), dtype="Int64"),
    "year, month": levels(MONTHS.year, MONTHS.month),
    "named year, month": levels(MONTHS.year, MONTHS.month, names=["year", "month"]),
    "year, quarter": pd.MultiIndex.from_product([range(1990, 2020), [1, 2, 3, 4]]),
    "station, date": levels(["north"] * N, DAYS),
    "station, working day": levels([10382] * N, ZONED["working days"]),
    "year, month, day": levels(DAYS.year, DAYS.month, DAYS.day),
    "year, day": levels(DAYS.year, DAYS.day_of_year),
    "station, year, month": levels(["north"] * N, MONTHS.year, MONTHS.month),
    "date, hour": pd.MultiIndex.from_product([DAYS[:5], range(24)]),
    "year, name of month": levels(MONTHS.year, MONTHS.strftime("%b")),
    "named month, year": levels(MONTHS.month, MONTHS.year, names=["month", "year"]),
}
ORDERED = {
    "year, third of a month": pd.MultiIndex.from_product([range(2000, 2004), range(1, 37)])[:N],
    "date, reading": pd.MultiIndex.from_product([DAYS[:40], range(3)]),
}


def each_of(indexes):
    return pytest.mark.parametrize("index", indexes.values(), ids=indexes)


def read(index):
    return read_series(pd.Series(X[: len(index)], index), "raise")


@each_of(SPACED | ORDERED)
def test_a_regular_index_labels_the_change_without_a_warning(index):
    result = bs.cusum_test(pd.Series(X, index), method="asymptotic")
    assert (result.last_before, result.first_after) == (index[59], index[60])
    assert result.plot().lines


@each_of(SPACED | ORDERED)
def test_disorder_is_refused(index):
    with pytest.raises(ValueError, match=r"newest first.*sort it"):
        read(index[::-1])
    with pytest.raises(ValueError, match=r"unsorted.*position 4.*sort it"):
        read(index[[0, 1, 2, 4, 3, *range(5, N)]])
    with pytest.raises(ValueError, match=r"repeats.*position 4.*drop the duplicates"):
        read(index[[0, 1, 2, 3, *range(3, N - 1)]])


@each_of(SPACED)
def test_a_gap_is_reported(index):
    with pytest.warns(bs.BreakstatWarning, match="1 gap,"):
        read(index[[*range(50), *range(55, N)]])


@pytest.mark.parametrize("position", [0, 7])
@pytest.mark.parametrize(
    "index", [MONTHS, DAYS, DAYS.date, DAYS.astype(str), in_calendar("noleap")]
)
def test_a_missing_label_is_refused(index, position):
    labels = [*index[:position], None, *index[position + 1 :]]
    with pytest.raises(ValueError, match=f"missing label at position {position}"):
        read(pd.Index(labels, dtype=object))


@each_of(
    {
        "year, other name": levels(MONTHS.year, MONTHS.strftime("in %b")),
        "month, year": levels(MONTHS.month, MONTHS.year),
    }
)
def test_only_the_years_are_checked_where_the_rest_has_no_known_order(index):
    read(index)
    with pytest.raises(ValueError, match="oldest first"):
        read(index[::-1])


@each_of(
    {
        "group, row": pd.MultiIndex.from_product([["b", "a"], range(60)], names=["group", "row"]),
        "mixed": pd.Index([DAYS[0], "b", 3]),
        "numbers and text": pd.Index([2001, "2000", "total"]),
        "bins": pd.interval_range(0, 9),
        "tuples": pd.Index([(2, 1), (1, 1)], tupleize_cols=False),
        "flags": pd.Index([True, False], dtype=object, name="wet"),
    }
)
def test_other_labels_only_name_the_observations(index):
    assert as_times(read(index[::-1]).labels) is None


def test_a_year_may_start_in_any_month():
    water_years = levels(MONTHS.year + (MONTHS.month >= 10), MONTHS.month)
    read(water_years)
    with pytest.raises(ValueError, match="oldest first"):
        read(water_years[::-1])
    with pytest.warns(bs.BreakstatWarning, match=r"between \(1991, 10\) and \(1991, 12\)"):
        read(water_years.delete(7))


def test_stacked_stations_are_no_single_series():
    with pytest.raises(ValueError, match="unsorted"):
        read(pd.MultiIndex.from_product([["north", "south"], DAYS[:60]]))


def test_a_model_calendar_is_checked_in_xarray():
    with pytest.raises(ValueError, match="newest first"):
        bs.cusum_test(xr.DataArray(X, coords={"time": in_calendar("360_day")})[::-1])


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("early periods", np.datetime64("1500-01-01")),
        ("periods as objects", np.datetime64("1990-04-01")),
        ("Arrow working days", np.datetime64("2019-12-31T15")),
        ("standard", np.datetime64("2000-02-01")),
        ("360_day", pytest.approx(2000 + 1 / 12)),
        ("year, month", 1990.25),
    ],
)
def test_times_are_the_starts_in_utc_or_decimal_years(name, start):
    assert as_times(SPACED[name])[0] == start
