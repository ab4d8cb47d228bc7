"""Effects that end, their totals, and the latest value."""

import datetime
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, stats

import breakstat as bs
from support import assert_at_least, assert_at_most, assert_rate
from twins import effects, noise

exact = partial(bs.intervention_test, method="asymptotic")
quick = partial(bs.intervention_test, n_resamples=199, rng=1)


@pytest.mark.parametrize("effect", ["jump", "both"])
def test_effects_that_end_and_their_totals_match_statsmodels_gls(rng, effect):
    t = np.arange(150)
    spans = [(t >= 40) & (t <= 69), t >= 60]
    own = [[span, span * (t - span.argmax())][: 1 + (effect == "both")] for span in spans]
    design = np.column_stack([t**0, t, *own[0], *own[1]]).astype(float)
    y = noise.ar1(0.6, 150, 1, rng)[:, 0] + 2 * spans[0] - spans[1]
    result = exact(y, [60, 40], until=[None, 69], effect=effect)

    peer = sm.GLS(y, design, linalg.toeplitz(effects.covariances(result.ar, 150))).fit()
    np.testing.assert_allclose(result.fitted, peer.fittedvalues, atol=1e-7)
    assert [change.end for change in result.changes] == [70, None]
    for j, change in enumerate(result.changes):
        is_own = (np.arange(design.shape[1]) - 2) // len(own[0]) == j
        total = peer.t_test(design.sum(axis=0) * is_own)
        expected = total.effect[0], *total.conf_int()[0]
        assert (change.total, *change.total_interval) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("start", "step", "until", "last"),
    [
        ("2020-01-01", "D", "2020-02-20", "2020-02-20"),
        ("2020-01-01", "D", "2020-02", "2020-02-29"),
        ("2020-01-01", "D", pd.Period("2020-02"), "2020-02-29"),
        ("2020-01-01", "D", pd.Timestamp("2020-02-20 12:00"), "2020-02-20"),
        ("2020-01-01", "D", "20 Feb 2020", "2020-02-20"),
        ("2020-01-01", "D", 50, "2020-02-20"),
        ("2020-01-01", "h", "2020-01-03", "2020-01-03 23:00"),
        ("2020-01-01", "h", "2020-01-03 05:00", "2020-01-03 05:00"),
        ("2020-01-01", "h", "Jan 3, 2020", "2020-01-03 23:00"),
        ("2020-01-01", "h", datetime.date(2020, 1, 3), "2020-01-03 23:00"),
        ("2020-01-01", "D", "February 2020", "2020-02-29"),
        ("2020-01-01", "D", 202002, "2020-02-29"),
        ("2020-01-01", "D", "2020.02", "2020-02-29"),
        ("2020-01-01", "D", "Feb-20", "2020-02-29"),
        ("2020-01-01", "D", "2020Q1", "2020-03-31"),
        ("2020-01-01", "D", "2020-W09", "2020-03-01"),
        ("2020-01-01", "D", 20200220, "2020-02-20"),
        ("2020-01-05", "7D", "2020-12-31", "2020-12-27"),
        ("2020-01-01", "MS", 2024, "2024-12-01"),
        ("2020-01-31", pd.offsets.MonthEnd(), "2024-02", "2024-02-29"),
    ],
)
def test_until_includes_the_whole_of_what_it_names(rng, start, step, until, last):
    x = pd.Series(rng.normal(size=100), pd.date_range(start, periods=100, freq=step))
    change = exact(x, 40, until=until).changes[0]
    assert change.last_touched == x.index[change.end - 1] == pd.Timestamp(last)


def test_until_may_be_a_year_the_first_date_or_the_last():
    nile = bs.datasets.nile()
    assert exact(nile, 1899, until=1910).changes[0].last_touched == 1910
    assert exact(nile, 1899, until=1899).changes[0].end == 29
    assert exact(nile, 1899, until=1970) == exact(nile, 1899)


def test_until_may_be_the_first_year_or_a_year_of_coded_months(rng):
    days = pd.Series(rng.normal(size=200), pd.date_range("2021", periods=200))
    assert exact(days, 100, until="2021") == exact(days, 100)
    months = days.set_axis(pd.date_range("2000", periods=200, freq="MS").strftime("%Y%m"))
    for x in months, months.set_axis(months.index.astype(int)):
        change = exact(x, "2008", until=2009).changes[0]
        assert (change.location, change.end) == (96, 120)


MONTHS = pd.date_range("2015", periods=100, freq="MS")


@pytest.mark.parametrize(
    ("index", "location"),
    [(pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]), 62), (43831 + np.arange(100), 60)],
)
def test_a_date_is_found_among_levels_and_serial_days(rng, index, location):
    assert exact(pd.Series(rng.normal(size=100), index), "2020-03").locations == [location]


@pytest.mark.parametrize("at", ["March 18", 2018.1])
def test_a_date_with_two_readings_is_refused(rng, at):
    with pytest.raises(ValueError, match=r"two ways|names no place"):
        exact(pd.Series(rng.normal(size=100), MONTHS), at)


@pytest.mark.parametrize("at", ["2021-06-03T10:00Z", "2021-06-03 10:00+00:00", "2021-06-03 12:00"])
def test_text_with_a_zone_is_read_in_that_zone(rng, at):
    hours = pd.date_range("2021-06-01", periods=100, freq="h", tz="Europe/Berlin")
    assert exact(pd.Series(rng.normal(size=100), hours), at).locations == [60]


@pytest.mark.parametrize("transform", ["none", "log"])
def test_the_interval_of_a_total_covers(rng, transform):
    during = (np.arange(150) // 30 == 2)[:, None]
    x = np.exp(0.5 * noise.ar1(0.3, 150, 1500, rng))
    mean = np.exp(0.5**2 / (1 - 0.3**2) / 2)
    x, truth = (x * (1 + during), 30 * mean) if transform == "log" else (x + during, 30)
    frame = bs.batch(quick, x, at=60, until=89, transform=transform).changes_frame()
    assert_rate((frame.total_low <= truth) & (truth <= frame.total_high), 0.93, 0.96)
    assert frame.total.mean() == pytest.approx(truth, rel=0.03)


def test_the_report_and_the_plot_show_the_end(rng):
    result = quick(rng.normal(size=80) + 3 * (np.arange(80) // 20 == 2), 40, until=59)
    assert "observation 60, which is included" in str(result)
    assert "over 20 values" in str(result)
    assert result.to_frame().total[0] == pytest.approx(20 * result.changes[0].jump)
    assert "its end" in [text.get_text() for text in result.plot().get_legend().get_texts()]


def test_one_value_is_judged_by_the_prediction_interval_of_the_textbook(rng):
    x = rng.normal(size=30)
    result = exact(x, 29, trend="none", method=bs.Sieve(0))
    t = (x[-1] - x[:-1].mean()) / (x[:-1].std(ddof=1) * np.sqrt(1 + 1 / 29))
    assert result.statistic == pytest.approx(t**2)
    assert result.pvalue == pytest.approx(2 * stats.t.sf(abs(t), 28), abs=0.15)


@pytest.mark.parametrize("name", ["iid", "ar0.9", "ma-0.5", "t3", "garch"])
@pytest.mark.parametrize("count", [1, 2])
def test_level_at_the_latest_values(rng, name, count):
    x = noise.panel_noise(name, 40, 1500, rng)
    assert_rate(bs.batch(quick, x, at=40 - count).pvalue <= 0.05, 0.04, 0.06)


def test_a_record_among_few_values_is_no_great_surprise(rng):
    # One in 20 of them is a record, so the innovations that were seen cannot bound the next.
    x = rng.standard_t(3, size=(20, 6000))
    assert_at_most(bs.batch(quick, x, at=19, n_resamples=499).pvalue <= 0.004, 0.005)


def test_six_deviations_at_the_end_are_found(rng):
    x = rng.normal(size=(30, 500)) + 6 * (np.arange(30) == 29)[:, None]
    assert_at_least(bs.batch(quick, x, at=29).pvalue <= 0.05, 0.98)


@pytest.mark.parametrize("count", [1, 2])
def test_segment_names_the_call_for_outliers_at_the_end(rng, count):
    x = np.r_[rng.normal(size=120), [15] * count, np.nan]
    report = str(bs.segment(x, rng=1, nan_policy="omit"))
    assert "may be the start of a change" in report
    assert "intervention_test(x, at=120)" in report
    assert "intervention_test" not in str(bs.segment(np.roll(x[:-1], 9), rng=1))


def test_outliers_in_both_directions_are_not_the_start_of_one_change(rng):
    assert "at=121)" in str(bs.segment(np.r_[rng.normal(size=120), 15, -15], rng=1))
