"""Dates with a few holes, and how tests write and read them."""

import pandas as pd

from breakstat._input import read_series


def with_holes(dates):
    return dates.delete([17, 40, 41, 95])


def written(form):
    return lambda dates: pd.Index([date.strftime(form) for date in dates])


def read(labels, **keywords):
    return read_series(pd.Series(0.0, pd.Index(labels, **keywords)), "raise")


HOURS = with_holes(pd.date_range("2021-01-25", periods=300, freq="h"))
DAYS = with_holes(pd.date_range("2020-01-01", periods=200))
WORKDAYS = with_holes(pd.bdate_range("2020-01-01", periods=200))
WEEKS = with_holes(pd.date_range("2018-01-01", periods=260, freq="7D"))  # 2020 has 53.
MONTHS = with_holes(pd.date_range("1960-01-01", periods=150, freq="MS"))
QUARTERS = with_holes(pd.date_range("1990-01-01", periods=120, freq="QS"))
