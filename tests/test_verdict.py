"""What a segmentation says of its series as a whole, in its fields, its report and its plot."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import fftconvolve

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift, locate
from twins.noise import ar1, step

pytestmark = ignore_drift

RUNS = 600
T = np.arange(200)[:, None]


def walks(n, rng, count=RUNS):
    return rng.normal(size=(n, count)).cumsum(axis=0)


def long_memory(n, rng, count=RUNS, difference=0.3):
    """Fractionally integrated noise, from its moving average (Hosking 1981)."""
    lags = np.arange(1, 4 * n)
    weights = np.r_[1, np.cumprod((lags - 1 + difference) / lags)]
    return fftconvolve(rng.normal(size=(5 * n - 1, count)), weights[:, None], "valid", axes=0)


PLAIN = {
    "changes": lambda rng: ar1(0.5, 200, RUNS, rng) + step(200, 100, 3),
    "trend": lambda rng: ar1(0.5, 200, RUNS, rng) + T / 20,
    "wanders": lambda rng: walks(200, rng),
    "steady": lambda rng: ar1(0.5, 200, RUNS, rng),
}
UNCLEAR = {
    "warming": lambda rng: 0.017 * (T[:112] - 40).clip(0) + 0.3 * ar1(0, 112, RUNS, rng),
    "weak trend": lambda rng: ar1(0.5, 200, RUNS, rng) + T / 100,
    "long memory": lambda rng: long_memory(300, rng),
    "hidden walk": lambda rng: ar1(0.5, 200, RUNS, rng) + 0.3 * walks(200, rng),
}
WORDS = {"changes": "change", "trend": "trend", "wanders": "wanders", "steady": "steady"}


def example(verdict, rng):
    found = locate(PLAIN[verdict](rng)[:, :20])
    return found[found.verdict.index(verdict)]


@pytest.mark.parametrize("verdict", PLAIN)
def test_a_plain_example_gets_its_verdict(verdict, rng):
    assert_at_least(np.array(locate(PLAIN[verdict](rng)).verdict) == verdict, 0.9)


@pytest.mark.parametrize("name", UNCLEAR)
def test_doubtful_steps_have_a_rival(name, rng):
    found = locate(UNCLEAR[name](rng))
    readings = zip(found.verdict, found.trend, found.rival, strict=True)
    assert_at_most([each == ("changes", "none", None) for each in readings], 0.08)


def test_a_clear_step_has_no_rival(rng):
    assert_at_least([rival is None for rival in locate(PLAIN["changes"](rng)).rival], 0.92)


def test_a_bend_is_chosen_where_it_fits_better_than_a_staircase(rng):
    assert_at_least(np.array(locate(UNCLEAR["warming"](rng)).trend) != "none", 0.5)


def test_a_long_series_shows_its_long_memory(rng):
    assert_at_least(np.array(locate(long_memory(3000, rng, 100)).verdict) == "wanders", 0.85)


def test_prices_wander_although_their_volatility_changes(rng):
    returns = bs.simulate.GARCH(omega=0.02, alpha=0.1, beta=0.88).sample(2000, n_series=300, rng=1)
    found = locate(100 * np.exp(0.015 * returns.values.cumsum(axis=0)))
    assert_at_least(np.array(found.verdict) == "wanders", 0.95)
    assert "steady" not in locate(returns.values[:, :40], changes_in="variance").verdict


@pytest.mark.parametrize("options", [{"trend": "none"}, {"trend": "bends"}, {"n_changes": 0}])
def test_the_verdict_is_that_of_the_data_and_not_of_the_fit(options, rng):
    flat = locate(PLAIN["steady"](rng)[:, :200], **options).verdict
    assert_at_least(np.array(flat) == "steady", 0.9)
    assert "steady" not in locate(PLAIN["trend"](rng)[:, :200], **options).verdict


@pytest.mark.parametrize("options", [{"n_changes": 0}, {"min_jump": 10}])
def test_a_step_that_is_left_out_is_no_chance(options, rng):
    result = bs.segment(rng.normal(size=200) + 3 * (T[:, 0] >= 100), rng=1, **options)
    assert result.verdict == "changes"
    assert "chance" not in repr(result) + result.plot().get_title()


def test_a_line_under_a_season_is_a_trend(rng):
    data = 3 * np.sin(2 * np.pi * T / 24) + T / 2 + ar1(0, 200, 100, rng)
    assert_at_least(np.array(locate(data, period=24).verdict) == "trend", 0.9)


def test_one_channel_speaks_for_a_pool(rng):
    x = rng.normal(size=(200, 5, 100))
    assert_at_least(np.array(locate(x, pool=True).verdict) == "steady", 0.9)
    x[:, 3] += T / 20
    assert_at_least(np.array(locate(x, pool=True).verdict) == "trend", 0.9)


def test_series_without_noise_and_a_single_bandwidth_have_verdicts(rng):
    series = [np.ones(60), np.arange(60.0), np.arange(60) // 30]
    found = [bs.segment(x, rng=1) for x in series]
    assert [(each.verdict, each.rival) for each in found] == [
        ("steady", None),
        ("trend", None),
        ("changes", None),
    ]
    assert bs.segment(bs.datasets.nile(), bandwidth=20, rng=1).verdict == "changes"
    assert bs.segment(bs.datasets.nile()[28:], bandwidth=20, rng=1).verdict == "steady"


@pytest.mark.parametrize("verdict", PLAIN)
def test_the_verdict_leads_the_report_and_the_title(verdict, rng):
    result = example(verdict, rng)
    assert pickle.loads(pickle.dumps(result)).verdict == result.verdict == verdict
    for lead in (repr(result).splitlines()[1], result.plot().get_title()):
        assert WORDS[verdict] in lead.lower()[:40]
        assert ("no change" in lead.lower()) == (verdict == "steady")


def test_the_first_row_names_the_rival(rng):
    found = locate(np.hstack([UNCLEAR["warming"](rng), UNCLEAR["weak trend"](rng)[:112]]))
    words = {"trend": "a trend", "bends": "bend", "steps": "steps", "wanders": "wanders"}
    for rival, word in words.items():
        assert word in repr(found[found.rival.index(rival)]).splitlines()[1].split("; ")[1]


def test_a_batch_counts_its_verdicts_first():
    data = np.column_stack([np.ones(60), np.zeros(60), np.arange(60), np.full(60, np.inf)])
    found = locate(data)
    assert repr(found).splitlines()[1].split(maxsplit=1) == ["Verdicts", "steady 2, trend 1"]
    assert found.verdict == ["steady", "steady", "trend", None]
    assert found.to_frame().verdict[2] == found.to_xarray().verdict[2] == "trend"


@pytest.mark.parametrize("verdict", PLAIN)
def test_only_changes_have_a_lower_panel(verdict, rng):
    assert len(example(verdict, rng).plot().figure.axes) == (2 if verdict == "changes" else 1)


PLOTTED = [
    bs.segment,
    bs.cusum_test,
    bs.locate_change,
    lambda x, **options: bs.intervention_test(x, 150, **options),
]


@pytest.mark.parametrize("procedure", PLOTTED)
def test_a_plot_has_the_name_and_the_scale_of_its_series(procedure, rng):
    sales = pd.Series(np.exp(rng.normal(size=200) + 3 * (T[:, 0] >= 150)), name="sales in $")
    ax = procedure(sales, transform="log", rng=1).plot()
    assert (ax.get_ylabel(), ax.get_yscale()) == (r"sales in \$", "log")
    assert ax.get_ylim()[0] < sales.min() < sales.max() < ax.get_ylim()[1]
    assert procedure(sales.to_frame(), transform="none").plot().get_yscale() == "linear"


@pytest.mark.parametrize("procedure", PLOTTED)
@pytest.mark.parametrize("is_dropped", [False, True])
def test_nothing_is_drawn_across_a_gap(procedure, is_dropped, rng):
    x = pd.Series(rng.normal(size=240) + 5 * (np.arange(240) >= 200), 0.5 * np.arange(240))
    x.iloc[60:100] = np.nan
    ax = procedure(x.dropna() if is_dropped else x, nan_policy="omit", rng=1).plot()
    assert "fit" in [line.get_label() for line in ax.lines]
    for line in ax.lines:
        times, values = line.get_data()
        assert not np.interp(40, times, values) > -np.inf or len(times) == 2
