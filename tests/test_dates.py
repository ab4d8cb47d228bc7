"""Dates as people store them give the result of the same DatetimeIndex."""

import datetime
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from breakstat._input.labels import as_times
from indexes import DAYS, HOURS, MONTHS, QUARTERS, WEEKS, WORKDAYS, read, written

CYCLES = {"hours": 1, "days": 7, "workdays": 7, "weeks": 365.25, "months": 365.25}
DATES = dict(zip(CYCLES, (HOURS, DAYS, WORKDAYS, WEEKS, MONTHS), strict=True))
DATES["quarters"], CYCLES["quarters"] = QUARTERS, 365.25
PERIODS = dict(zip(DATES, (24, 7, 5, 365.25 / 7, 12, 4), strict=True))


def filled(form):
    return lambda dates: pd.Index([form.format(d=date) for date in dates])


def since(epoch, **unit):
    return lambda dates: (dates - pd.Timestamp(epoch)) / pd.Timedelta(**unit)


def unix(**unit):
    return lambda dates: since("1970", **unit)(dates).astype(np.int64)


def in_levels(*forms, names=None):
    def make(dates):
        texts = [written(form)(dates) for form in forms]
        levels = [text.astype(int) if text[0].isdigit() else text for text in texts]
        return pd.MultiIndex.from_arrays(levels, names=names)

    return make


DAY_FORMS = ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y/%m/%d", "%m/%d/%y"]
DAY_FORMS += ["%d-%b-%y", "%A, %B %d, %Y", " %d.%m.%y ", "%y-%m-%d", "%d%b%Y", "%Y%m%d", "%Y%m%d.0"]
DAY_FORMS += ["%G-W%V-%u"]
HOUR_FORMS = ["%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%b %d, %Y, %I%p", "%Y%m%d%H", "%Y%m%d%H%M"]
HOUR_FORMS += ["%Y%m%dT%H%M%SZ", "%Y/%m/%d %H:%M:%S.000 +0100", "%d%b%Y:%H:%M:%S"]
HOUR_FORMS += ["%Y-%m-%d %H", "%d.%m.%Y %H", "%a %b %d %H:%M:%S %Y", "%Y-%m-%d %H:%M MSK"]
HOUR_FORMS += ["%Y-%m-%d %H:%M:%S Europe/Berlin", "%a %b %d %Y %H:%M:%S GMT+0100 (CET)"]
HOUR_FORMS += ["%Y-%m-%d %H:%M:%S America/Chicago", "%d%b%y:%H:%M:%S"]
MONTH_FORMS = [
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%m/%d/%y",
    "%b %Y",
    "%B %Y",
    "%b-%y",
    "%YM%m",
    "%m/%Y",
    "%Y%m",
    "%Y.%m",
    "%m/%y",
    "%y/%m",
    "%y-%b",
    "M%m %Y",
]
FORMS = {
    "days": DAY_FORMS,
    "hours": HOUR_FORMS,
    "months": MONTH_FORMS,
    "weeks": ["%G%V", "%G-W%V", "%GW%V", "%G-%V", "W%V %G", "%G%V.0", "%G.%V"],
    "workdays": ["%m/%d/%Y"],
}
STORED = {
    f"{step} as {form}": (step, written(form)) for step, forms in FORMS.items() for form in forms
}
STORED |= {
    f"{step} as {form}": (step, filled(form))
    for step, form in [
        ("days", "{d.month}/{d.day}/{d.year}"),
        ("days", "{d.day}.{d.month}.{d:%y}"),
        ("hours", "{d.month}/{d.day}/{d.year} {d.hour}:00"),
        ("quarters", "{d.year}-Q{d.quarter}"),
        ("quarters", "{d.year}Q{d.quarter}"),
        ("quarters", "Q{d.quarter} {d.year}"),
        ("quarters", "{d.quarter}Q{d.year}"),
        ("quarters", "{d.year}.{d.quarter}"),
        ("quarters", "{d.year}T{d.quarter}"),
        ("quarters", "{d.quarter}Q{d:%y}"),
    ]
}
for step in DATES:
    STORED[f"{step} in Unix seconds"] = step, unix(seconds=1)
    STORED[f"{step} in Unix milliseconds"] = step, unix(milliseconds=1)
    STORED[f"{step} in a spreadsheet"] = step, lambda d: np.round(since("1899-12-30", days=1)(d), 5)
IN_MEMORY = {
    "categories": ("days", lambda dates: written("%d/%m/%Y")(dates).astype("category")),
    "Arrow text": ("days", lambda dates: written("%d/%m/%Y")(dates).astype("string[pyarrow]")),
    "year, week": ("weeks", in_levels("%G", "%V")),
    "year, month, day": ("days", in_levels("%Y", "%m", "%d")),
    "year, month, 1": ("months", in_levels("%Y", "%m", "%d")),
    "day, month, year": ("days", in_levels("%d", "%m", "%Y", names=["Day", "Month", "Year"])),
    "year, month, day, hour": ("hours", in_levels("%Y", "%m", "%d", "%H")),
    "date, hour": ("hours", in_levels("%b %d, %Y", "%H")),
    "year, day": ("days", in_levels("%Y", "%j", names=["year", "day"])),
    "year, name of month": ("months", in_levels("%Y", "%b")),
}


def seasonal(step):
    dates = DATES[step]
    days = np.asarray(since("1950", days=1)(dates))
    rows = np.arange(len(dates))
    values = 3 * np.sin(2 * np.pi * days / CYCLES[step]) + 8 * (days - days[0]) / np.ptp(days)
    return pd.Series(
        values + 4 * (rows >= 70) + np.random.default_rng(1).normal(size=len(rows)), dates
    )


def findings(series):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = bs.segment(series, trend="steady", n_resamples=49, rng=1)
    return {
        "locations": result.locations.tolist(),
        "pvalues": [change.pvalue for change in result.changes],
        "period": result.period,
        "slopes": [segment.slope for segment in result.segments],
        "gaps": [str(warning.message).partition(",")[0] for warning in caught],
    }


def through_csv(series):
    text = series.rename("value").to_csv()
    return pd.read_csv(io.StringIO(text), index_col=0)


@pytest.mark.parametrize("name", STORED | IN_MEMORY)
def test_stored_dates_give_the_result_of_the_datetime_index(name):
    step, store = (STORED | IN_MEMORY)[name]
    clean = seasonal(step)
    expected = findings(clean)
    assert (expected["locations"], expected["period"]) == ([70], PERIODS[step])
    expected["slopes"] = pytest.approx(expected["slopes"], rel=1e-9)
    stored = clean.set_axis(store(clean.index))
    assert findings(stored) == expected
    if name in STORED:
        assert findings(through_csv(stored)) == expected


@pytest.mark.parametrize("seed", range(4))
def test_spreadsheet_days_find_a_yearly_season_as_dates_do(seed):
    rows = np.arange(800)
    values = np.sin(2 * np.pi * rows / 365.25) + np.random.default_rng(seed).normal(size=800)
    dated = pd.Series(values + (rows > 400), pd.date_range("2020", periods=800))
    assert findings(dated.set_axis(43831 + rows)) == findings(dated)


def test_numbers_stay_as_they_are_in_results():
    series = seasonal("workdays").set_axis(unix(seconds=1)(WORKDAYS))
    assert bs.segment(series, n_resamples=49, rng=1).changes[0].first_after == series.index[70]


@pytest.mark.parametrize(
    "labels",
    [
        np.arange(40_000, 40_200),
        np.arange(202_001, 202_201),
        np.arange(202_001, 202_051),
        np.arange(30_000, 36_000, 30),
        150_020 + 100 * np.arange(200),
        150_000_000 + 1000 * np.arange(200),
        1_600_000_000 + np.arange(200),
    ],
)
def test_a_counter_gives_the_result_of_no_index(labels):
    rows = np.arange(len(labels))
    values = 3 * np.sin(np.pi * rows / 6) + np.random.default_rng(1).normal(size=len(rows))
    counted, plain = (
        bs.segment(x, n_resamples=49, rng=1) for x in (pd.Series(values, labels), values)
    )
    assert counted.period == 12
    assert repr(counted) == repr(plain)


@pytest.mark.parametrize(
    ("first", "form"),
    [
        ("2019-01-02", "%Y%U"),
        ("2019-01-06", "%Y%W"),
        ("2013-01-06", "%Y%U"),
        ("2019-01-02", "%Y-%W"),
    ],
)
def test_weeks_may_be_numbered_in_other_ways(first, form):
    labels = written(form)(pd.date_range(first, periods=300, freq="7D"))
    clock = read(labels if "-" in form else labels.astype(int)).clock
    assert (clock.times, clock.rate) == (None, "a week")


def test_six_digits_are_months_unless_they_pass_twelve():
    assert read([202011, 202012, 202101, 202102]).clock.rate == "a month"
    assert read([202052, 202053, 202101, 202102]).clock.rate == "a week"
    with pytest.warns(bs.BreakstatWarning, match="between 202052 and 202101"):
        assert read([202051, 202052, 202101, 202102]).times().tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("2021", periods=12, freq="MS"),
        pd.date_range("2021", periods=12),
        pd.date_range("2021-03-02", periods=24, freq="h"),
    ],
)
def test_text_that_fits_both_orders_is_refused(dates):
    with pytest.raises(ValueError, match=r"day first or month first: '0.* is 2021.*to_datetime"):
        read(written("%m/%d/%Y %H:%M")(dates))


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d/%m/%Y"])
@pytest.mark.parametrize(
    "dates",
    [
        pd.date_range("2021", periods=13, freq="MS"),
        pd.date_range("2021", periods=13),
        pd.DatetimeIndex([f"{year}-01-01" for year in range(1990, 2020)]),
    ],
)
def test_the_whole_column_decides_the_order(dates, form):
    np.testing.assert_array_equal(as_times(read(written(form)(dates)).labels), dates)


def test_midnight_may_be_left_out_and_spellings_may_be_mixed():
    labels = ["1/31/2021 23:00", "2/1/2021", "2021-02-01 01:00", "1st Feb 2021 2 a.m."]
    expected = pd.date_range("2021-01-31 23:00", periods=4, freq="h")
    np.testing.assert_array_equal(as_times(pd.Index(labels)), expected)


REGULAR = pd.date_range("2021", periods=60, freq="7D")
KINDS = {form: written(form)(REGULAR) for form in [*DAY_FORMS, "%Y-%m-%d", "%G-W%V", "%G%V"]} | {
    "months": written("%m/%d/%Y")(pd.date_range("2021", periods=60, freq="MS")),
    "short months": written("%m/%y")(pd.date_range("2021", periods=60, freq="MS")),
    **{form: written(form)(HOURS[-60:]) for form in HOUR_FORMS},
    "years as text": [str(year) for year in range(1960, 2020)],
    "years": range(1960, 2020),
    "Unix seconds": unix(seconds=1)(REGULAR).astype(str),
    "dates": REGULAR.date,
    "timestamps": REGULAR,
    "periods": pd.period_range("2000", periods=60, freq="Q"),
}


@pytest.mark.parametrize("labels", KINDS.values(), ids=KINDS)
def test_newest_first_and_a_total_are_refused_by_name(labels):
    labels = list(labels)
    with pytest.raises(ValueError, match=re.escape(f"newest first, from {labels[-1]} to")):
        read(labels[::-1], dtype=object)
    for k in (0, 30, 60):
        with pytest.raises(ValueError, match=f"'Total' at position {k}.*drop that row"):
            read([*labels[:k], "Total", *labels[k:]], dtype=object)


def test_a_date_that_does_not_exist_is_named():
    with pytest.raises(ValueError, match="'29/02/2021' at position 28"):
        read([f"{day}/02/2021" for day in range(1, 30)])


@pytest.mark.parametrize("step", [0.01, 0.1, 0.25, 1 / 12])
def test_decimal_years_stay_years(step):
    clock = read(2015 + step * np.arange(1, 200)).clock
    assert (clock.times, list(clock.seasons)) == (None, [round(1 / step)])


def test_disorder_in_text_shows_how_it_was_read():
    labels = [
        f"Sun Nov 07 0{time} 2021" for time in ("0:00 EDT", "1:00 EDT", "1:00 EST", "2:00 EST")
    ]
    with pytest.raises(ValueError, match="read as 2021-11-07T01:00:00 and 2021-11-07T01:00:00"):
        read(labels)


def test_an_offset_counts_whatever_its_prefix():
    labels = ["2021-06-01 12:00 GMT+02:00", "2021-06-01 12:00 +0100", "2021-06-01T12:00Z"]
    expected = pd.date_range("2021-06-01 10:00", periods=3, freq="h")
    np.testing.assert_array_equal(as_times(pd.Index(labels)), expected)


def test_nanoseconds_may_span_more_than_292_years():
    dates = pd.DatetimeIndex(np.arange("1700", "2200", 10, "M8[D]").astype("M8[ns]"))
    clock = read(dates).clock
    assert (clock.times, clock.rate, clock.seasons) == (None, "every 10 days", {36.525: "yearly"})
    rows = [0, 1, 2, len(dates) - 2, len(dates) - 1]
    with pytest.warns(bs.BreakstatWarning, match="1 gap, the first between 1700-01-21"):
        assert read(dates[rows]).times().tolist() == rows
    values = np.random.default_rng(1).normal(size=len(dates))
    ax = bs.cusum_test(pd.Series(values, dates), method="asymptotic").plot()
    assert ax.lines[0].get_xdata()[-1] == dates[-1]


def test_months_in_digits_are_drawn_as_dates():
    series = seasonal("months").reindex(pd.date_range("1960", periods=12, freq="MS"))
    coded = series.set_axis(series.index.strftime("%Y%m").astype(int))
    ax = bs.cusum_test(coded, method="permutation", rng=1).plot()
    np.testing.assert_array_equal(ax.lines[0].get_xdata(), series.index)


@pytest.mark.parametrize("year", [1, 9999])
def test_plots_work_at_the_ends_of_the_calendar(year):
    dates = [datetime.date(year, 1, 1) + datetime.timedelta(day) for day in range(365)]
    values = np.random.default_rng(1).normal(size=365) + 3 * (np.arange(365) >= 73)
    ax = bs.segment(pd.Series(values, dates), n_resamples=49, rng=1).plot()
    ax.figure.canvas.draw()
    assert ax.lines[0].get_xdata()[73] == pytest.approx(year + 0.2)


def test_holidays_are_no_gaps_but_a_missing_week_is():
    days = pd.bdate_range("2001-06-01", "2001-12-31")
    closed = ["07-04", "09-03", "09-11", "09-12", "09-13", "09-14", "11-22", "12-25"]
    trading = days[~days.strftime("%m-%d").isin(closed)]
    assert read(trading).times()[-1] == len(days) - 1
    with pytest.warns(bs.BreakstatWarning, match="1 gap, the first between 2001-06-01"):
        read(trading.delete(range(1, 6)))
    with pytest.warns(bs.BreakstatWarning, match="gaps"):
        read(days[days.day_of_week < 3])
