"""Dates as people store them give the result of the same DatetimeIndex."""

import datetime
import io
import re
import warnings

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat._input import read_series
from breakstat._input.labels import as_times


def with_holes(dates):
    return dates.delete([17, 40, 41, 95])


HOURS = with_holes(pd.date_range("2021-01-25", periods=300, freq="h"))
DAYS = with_holes(pd.date_range("2020-01-01", periods=200))
WORKDAYS = with_holes(pd.bdate_range("2020-01-01", periods=200))
WEEKS = with_holes(pd.date_range("2018-01-01", periods=260, freq="7D"))  # 2020 has 53.
MONTHS = with_holes(pd.date_range("1960-01-01", periods=150, freq="MS"))
QUARTERS = with_holes(pd.date_range("1990-01-01", periods=120, freq="QS"))
CYCLES = {"hours": 1, "days": 7, "workdays": 7, "weeks": 365.25, "months": 365.25}
DATES = dict(zip(CYCLES, (HOURS, DAYS, WORKDAYS, WEEKS, MONTHS), strict=True))
DATES["quarters"], CYCLES["quarters"] = QUARTERS, 365.25
PERIODS = dict(zip(DATES, (24, 7, 5, 365.25 / 7, 12, 4), strict=True))


def written(form):
    return lambda dates: pd.Index([date.strftime(form) for date in dates])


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


def read(labels, **keywords):
    return read_series(pd.Series(0.0, pd.Index(labels, **keywords)), "raise")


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


@pytest.mark.parametrize(
    "labels",
    [
        [f"build {j}" for j in range(40)] + ["Total"],
        [str(j) for j in range(40)] + ["Total"],
        [
            f"{major}.{minor}.{patch}"
            for major in (1, 2)
            for minor in (1, 2)
            for patch in range(10, 30)
        ],
        [f"{year}-{(year + 1) % 100:02}" for year in range(1995, 2016)],
        [f"2021-{lot:02}" for lot in range(1, 41)],
        ["10115", "80331", "20095", "50667"],
        ["1742", "1903", "1688", "2011"],
        written("%b %d")(DAYS),
        written("%H:%M:%S")(HOURS),
        written("%B")(MONTHS),
        ["", " ", "-"],
        [f"{age} BP" for age in range(2480, 1300, -20)],
        [
            f"{year}.{month}.{fix}"
            for year in (2021, 2022)
            for month in (1, 5, 10)
            for fix in (0, 1, 2)
        ],
    ],
    ids=lambda labels: labels[0],
)
def test_names_stay_names(labels):
    assert as_times(read(labels).labels) is None


LANGUAGES = {
    "German": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "Dutch": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "French": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Russian": "янв фев мар апр май июн июл авг сен окт ноя дек",
}


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(
    ("form", "dates"),
    [("{0} {1:%Y}", MONTHS), ("{0}-{1:%y}", MONTHS), ("{1.day} {0} {1:%Y}", DAYS[:90])],
)
def test_months_in_another_language_are_refused_as_such(form, dates, language, step):
    names = LANGUAGES[language].split()
    with pytest.raises(ValueError, match="a form or a language that cannot be read"):
        read([form.format(names[date.month - 1], date) for date in dates[::step]])


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d um %H Uhr", "Di., %d.%m.%Y", "%d de %B de %Y", "%d-%b-%y %I.%M.%S.%f %p"]
)
def test_plain_dates_in_an_unknown_form_never_pass_as_names(form):
    with pytest.raises(ValueError, match="a form or a language that cannot be read"):
        read(written(form)(DAYS))


@pytest.mark.parametrize(
    "labels",
    [
        written("%b %d")(DAYS),
        written("%m/%d")(DAYS),
        written("%H:%M")(HOURS),
        written("%B")(MONTHS),
        written("%Y-%m-%d.csv")(DAYS),
        written("data_%Y%m%d.csv")(DAYS),
        written("Week ending %d/%m/%Y")(DAYS),
        [f"{year}-{(year + 1) % 100:02}" for year in range(1995, 2016)],
        [f"{season} {year}" for year in range(1995, 2016) for season in ("Spring", "Fall")],
    ],
    ids=lambda labels: labels[0],
)
def test_names_that_tell_some_time_must_not_run_backwards(labels):
    assert as_times(read(labels).labels) is None
    with pytest.raises(ValueError, match="newest first"):
        read(labels[::-1])


@pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize("index", [DAYS, pd.RangeIndex(len(DAYS))])
def test_a_file_with_decimal_commas_that_was_read_wrongly_is_refused(index, separator, columns):
    frame = pd.DataFrame(dict.fromkeys(columns, 100.25 + np.arange(len(index))), index)
    text = frame.to_csv(sep=separator, decimal=",")
    with pytest.raises(ValueError, match=r"hold the start of the values.*decimal=','"):
        bs.segment(pd.read_csv(io.StringIO(text)))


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


@settings(max_examples=300)
@given(st.lists(st.text("0123456789:-/., +TZQMWJanpeé;", max_size=20), min_size=2, max_size=4))
def test_any_text_is_read_or_refused_in_our_words(labels):
    with warnings.catch_warnings(action="ignore", category=bs.BreakstatWarning):
        try:
            outcome = str(len(read(labels).times()))
        except ValueError as error:
            outcome = str(error)
    assert outcome.startswith((str(len(labels)), "The time index"))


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


@pytest.mark.parametrize("year", [1, 850, 2000, 4000])
@pytest.mark.parametrize(
    ("calendar", "step", "period"), [("noleap", 5, 73), ("360_day", 1, 360), ("360_day", 30, 12)]
)
def test_a_model_calendar_has_its_season_in_any_year(calendar, step, period, year):
    rows = np.arange(4 * period)
    times = cftime.num2date(step * rows, f"days since {year:04}-01-01", calendar)
    values = 3 * np.sin(2 * np.pi * rows / period) + np.random.default_rng(1).normal(size=len(rows))
    result = bs.segment(xr.DataArray(values, {"time": times}), n_resamples=19, rng=1)
    assert result.period == period
    assert "a yearly pattern" in repr(result)


def in_calendar(times, wave, rng):
    return xr.DataArray(3 * np.sin(wave) + rng.normal(size=len(wave)), {"time": times})


@pytest.mark.parametrize(("year", "day"), [(180, 1), (1480, 25), (1560, 28)])
def test_months_of_the_julian_centuries_are_evenly_spaced(rng, year, day):
    rows = np.arange(600)
    times = [cftime.DatetimeGregorian(year + k // 12, 1 + k % 12, day) for k in rows]
    x = in_calendar(times, np.pi * rows / 6, rng)
    assert read_series(x, "raise").clock[:2] == (None, "a month")
    result = bs.intervention_test(x, f"{year + 20:04}-01-{day + 1:02}", method="asymptotic")
    assert result.locations == [241]


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "julian", "standard"])
def test_dates_are_found_between_the_noon_stamps_of_a_model_calendar(rng, calendar):
    times = cftime.num2date(0.5 + np.arange(400), "days since 1001-01-01", calendar)
    x = in_calendar(times, np.zeros(400), rng)
    for at, until in ("1001-06-01", "1001-07"), ("1 June 1001", "July 1001"):
        change = bs.intervention_test(x, at, until=until, method="asymptotic").changes[0]
        assert change.first_after.timetuple()[:4] == (1001, 6, 1, 12)
        assert times[change.end].timetuple()[:4] == (1001, 8, 1, 12)


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_hours_of_a_model_calendar_have_their_daily_season(rng, calendar):
    times = cftime.num2date(np.arange(500), "hours since 2001-02-20", calendar)
    x = in_calendar(times, np.pi * np.arange(500) / 12, rng)
    assert "a daily pattern (period=24)" in repr(bs.segment(x, n_resamples=19, rng=1))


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
