"""Labels that cannot be read as dates name the rows, unless they hide a fault."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat._input.labels import as_times
from indexes import DAYS, HOURS, MONTHS, read, written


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


@settings(max_examples=300)
@given(st.lists(st.text("0123456789:-/., +TZQMWJanpeé;", max_size=20), min_size=2, max_size=4))
def test_any_text_is_read_or_refused_in_our_words(labels):
    with warnings.catch_warnings(action="ignore", category=bs.BreakstatWarning):
        try:
            outcome = str(len(read(labels).times()))
        except ValueError as error:
            outcome = str(error)
    assert outcome.startswith((str(len(labels)), "The time index"))
