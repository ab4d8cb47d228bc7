"""`segment` on trends: the choice between steps and lines, bends, and the filters."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import breakstat as bs
from calls import IN_TIME, conclusions
from support import assert_at_least, assert_at_most, assert_rate
from twins.noise import ar1, panel_noise
from twins.regression import line_columns, residuals, squares

T = np.arange(200)
RAMP = np.maximum(T - 100, 0)
NOISE = ar1(0.3, 200, 1, np.random.default_rng(11))[:, 0]
ALL_KINDS = [(50, "bend"), (100, "jump"), (150, "both")]
ZIGZAG = np.hstack(line_columns(T, ALL_KINDS)) @ [3, 0.5, -1, 30, -25, 1.5]
SHAPES = {
    "weak-trend": (T / 100, []),
    "trend": (T / 20, []),
    "step": (2 * (T >= 100), [100]),
    "two-up": (2.5 * (T >= 70) + 2.5 * (T >= 140), [70, 140]),
    "kink": (RAMP / 10, [100]),
    "drop-on-climb": (T / 20 - 5 * (T >= 120), [120]),
}


@pytest.mark.parametrize("name", [*SHAPES, "walk"])
def test_the_default_finds_just_the_changes_of_each_shape(name, rng):
    signal, truth = SHAPES.get(name, (0 * T, []))
    noise = (
        rng.normal(size=(200, 300)).cumsum(axis=0) if name == "walk" else ar1(0.5, 200, 300, rng)
    )
    found = bs.batch(bs.segment, noise + signal[:, None], n_resamples=199, rng=1)
    right = [len(k) == len(truth) and all(abs(k - truth) <= 20) for k in found.locations]
    # Small steps and a weak trend can pass for one another.
    assert_at_least(right, {"weak-trend": 0.78, "two-up": 0.75, "step": 0.83}.get(name, 0.9))
    if name == "kink":
        covered = [ends[0, 0] <= 100 <= ends[0, 1] for ends in found.intervals if len(ends) == 1]
        assert_rate(covered, 0.95, 1)


@pytest.mark.parametrize("noise", ["iid", "ar0.9", "t3"])
def test_level_of_the_search_for_lines(noise, rng):
    found = bs.batch(
        bs.segment,
        panel_noise(noise, 200, 500, rng),
        trend="piecewise",
        confidence_level=None,
        n_resamples=199,
        rng=1,
    )
    assert_at_most(found.pvalue <= 0.05, 0.05)


@pytest.mark.parametrize("method", [*IN_TIME, "asymptotic"])
def test_kinds_fit_and_shares_are_those_of_least_squares(method, instruction_set):
    y = ZIGZAG + np.random.default_rng(1).normal(size=200)
    result = bs.segment(y, trend="piecewise", method=method, alpha=0.01, rng=1)
    assert [change.kind for change in result.changes] == [kind for _, kind in ALL_KINDS]
    np.testing.assert_allclose(result.locations, [50, 100, 150], atol=2)
    parts = line_columns(T, [(change.location, change.kind) for change in result.changes])
    np.testing.assert_allclose(result.residuals, residuals(y, *parts), atol=1e-8)
    for j, change in enumerate(result.changes, 1):
        gain = squares(y, *parts[:j], *parts[j + 1 :]) - squares(y, *parts)
        assert change.share == pytest.approx(gain / (200 * y.var()))
        assert change.interval[0] <= change.location <= change.interval[1]
    for part in result.segments:
        rows = slice(part.start, part.end)
        np.testing.assert_allclose(
            result.fitted[rows], part.level + part.slope * (T[rows] - part.start)
        )
        assert part.spread**2 == pytest.approx(
            np.sum(result.residuals[rows] ** 2) / (part.end - part.start - 1)
        )


@pytest.mark.parametrize(
    ("series", "changes"),
    [
        (0.37 * T, []),
        (RAMP, [(100, "bend")]),
        (T - 40.0 * (T >= 120), [(120, "jump")]),
        (ZIGZAG, ALL_KINDS),
        (np.resize([1.0, 5, 2, 2, 9, 0, 4], 200), []),
        (np.resize([1.0, 5, 2, 2, 9, 0, 4], 200) + 3 * (T >= 77), [(77, "jump")]),
        (3 * np.sin(np.pi * T / 6) + 5 * (T >= 120), [(120, "jump")]),
        (np.sin(np.pi * T / 6) + RAMP / 7, [(100, "bend")]),
    ],
)
def test_series_without_noise_are_fitted_exactly(series, changes):
    result = bs.segment(series, rng=1)
    assert [(change.location, change.kind) for change in result.changes] == changes
    np.testing.assert_allclose(result.fitted, series, atol=1e-7)
    assert np.isfinite(result.statistic)
    assert "Caution" not in repr(result)


@given(st.floats(1e-8, 1e8), st.floats(-1e3, 1e3), st.floats(-5, 5), st.sampled_from([1, -1]))
def test_lines_are_found_whatever_the_unit_the_offset_and_the_slope(unit, offset, slope, sign):
    usual = bs.segment(RAMP / 5 + NOISE, trend="piecewise", n_resamples=39, rng=1)
    other = bs.segment(
        sign * unit * (RAMP / 5 + NOISE + offset + slope * T),
        trend="piecewise",
        n_resamples=39,
        rng=1,
    )
    assert conclusions(other) == conclusions(usual)


@pytest.mark.parametrize("signal", [3 * (T >= 90), T / 10, ZIGZAG + 4 * np.sin(np.pi * T / 26)])
def test_what_was_chosen_can_be_passed_back(signal):
    result = bs.segment(signal + NOISE, rng=1)
    again = bs.segment(
        signal + NOISE, trend=result.trend, period=result.period, method=result.method, rng=1
    )
    assert again == result == pickle.loads(pickle.dumps(result))


def test_reports_say_what_was_found(rng):
    assert "a steady fall of 0.5 per observation" in repr(bs.segment(0.01 * NOISE - T / 2, rng=1))
    assert "a drift of +0.9" in repr(bs.segment(rng.normal(0.95, 0.3, 1000).cumsum(), rng=1))
    report = repr(bs.segment(ZIGZAG, rng=1))
    for words in ("50, bend -1 per observation,", "100, jump +30,", "150, jump -25 and bend +1.5"):
        assert words in report


def test_road_deaths_have_the_breaks_of_zeileis_and_others():
    result = bs.segment(bs.datasets.road_deaths(), rng=1)
    assert result.period == 12
    assert len(result.changes) <= 3
    # October 1973 and January 1983 (Zeileis et al. 2003).
    for change, published in [(result.changes[-2], 58), (result.changes[-1], 169)]:
        assert change.interval[0] <= published <= change.interval[1]
        assert change.jump < 0


def test_carbon_dioxide_is_a_season_on_a_rising_curve():
    result = bs.segment(bs.datasets.co2(), rng=1)
    assert result.period == 12
    assert len(result.changes) <= 3
    assert all(change.kind == "bend" for change in result.changes)
    assert all(part.slope > 0 for part in result.segments)


def test_plot_joins_lines_at_a_bend_and_parts_them_at_a_jump():
    lines = np.asarray(bs.segment(ZIGZAG, rng=1).plot().lines[1].get_ydata(), float)
    assert np.flatnonzero(np.isnan(lines)).tolist() == [100, 151]
    np.testing.assert_allclose(lines[~np.isnan(lines)], ZIGZAG, atol=1e-7)


STEPS = np.repeat([0, 10, 11, 20, 11, 6], [100, 100, 100, 8, 92, 100]) + 0.01 * np.sin(
    np.arange(500) ** 2
)


@pytest.mark.parametrize(
    ("filters", "locations"),
    [
        ({}, [100, 200, 300, 308, 400]),
        ({"min_jump": 3}, [100, 300, 308, 400]),
        ({"min_length": 20}, [100, 200, 300, 400]),
        ({"min_share": 0.1}, [100, 400]),
        ({"max_changes": 1}, [100]),
        ({"max_changes": 0}, []),
    ],
)
def test_filters_keep_what_matters_and_fit_again(filters, locations):
    result = bs.segment(STEPS, rng=1, **filters)
    assert result.locations.tolist() == locations
    parts = np.split(STEPS, locations)
    np.testing.assert_allclose([part.level for part in result.segments], list(map(np.mean, parts)))
    steps = [np.arange(500) >= k for k in (0, *locations)]
    for j, change in enumerate(result.changes, 1):
        gain = squares(STEPS, *steps[:j], *steps[j + 1 :]) - squares(STEPS, *steps)
        assert change.share == pytest.approx(gain / (500 * STEPS.var()))
    assert ("filters" in repr(result)) == bool(filters)
    assert bs.batch(bs.segment, STEPS, rng=1, **filters).locations[0].tolist() == locations


@given(st.integers(1, 40), st.floats(0, 3), st.floats(0, 0.05), st.integers(0, 60))
def test_reported_changes_pass_every_filter(min_length, min_jump, min_share, max_changes):
    rng = np.random.default_rng(5)
    x = np.repeat(rng.normal(0, 2, 80), rng.integers(5, 30, 80))
    result = bs.segment(
        x,
        trend="none",
        n_resamples=19,
        rng=1,
        min_length=min_length,
        min_jump=min_jump,
        min_share=min_share,
        max_changes=max_changes,
    )
    assert len(result.changes) <= max_changes
    assert all(part.end - part.start >= min_length for part in result.segments)
    assert all(abs(c.jump) >= min_jump and c.share >= min_share for c in result.changes)


def test_min_jump_measures_a_bend_by_how_far_its_lines_part():
    assert [len(bs.segment(RAMP, min_jump=least, rng=1).changes) for least in (90, 110)] == [1, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_length": 0}, "min_length=0 is too small"),
        ({"min_length": 101}, "min_length=101 does not fit"),
        ({"min_jump": -1}, "min_jump=-1 must lie"),
        ({"min_share": 1.5}, "min_share=1.5 must lie"),
        ({"max_changes": -1}, "max_changes=-1 is too small"),
        ({"changes_in": "slope"}, "changes_in='slope' is not known"),
        ({"changes_in": "coefficients"}, "needs regressors"),
        ({"trend": "piecewise", "bandwidth": 20}, "does not apply beside a single bandwidth"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        bs.segment(NOISE, **options)


def test_models_gain_a_trend_and_a_season():
    base = bs.simulate.ARMA(0.5).with_change(150, mean=2)
    model = (
        base.with_trend([0.1, -0.2], at=[0.5]).with_season(4, [1, 0, 0, -1]).with_season(12.5, 2)
    )
    sample = model.sample(200, n_series=2, rng=1)
    added = 0.1 * T - 0.3 * RAMP + np.resize([1, 0, 0, -1], 200) + 2 * np.sin(2 * np.pi * T / 12.5)
    np.testing.assert_allclose(
        sample.values - added[:, None], base.sample(200, n_series=2, rng=1).values
    )
    assert [changes.tolist() for changes in sample.changes] == [[100, 150]] * 2
    assert pickle.loads(pickle.dumps(model)) == model
    with pytest.raises(ValueError, match="must list the 1 changes between the slopes"):
        base.with_trend([1, 2])
    with pytest.raises(ValueError, match="amplitude has 2 values"):
        base.with_season(4, [1, 2])


def test_a_study_judges_a_bend():
    models = {"kink": bs.simulate.ARMA().with_trend([0, 0.2], at=[100]).with_season(12, 2)}
    found = bs.study(models, {"default": bs.segment}, n=200, n_repetitions=20, rng=1).to_frame()
    assert_rate(found.right_number, 0.9, 1)
    assert found.location_error.median() < 5


@pytest.mark.parametrize(("rise", "trend"), [(0, "none"), (1, "piecewise")])
def test_a_gentle_slope_is_seen_beside_the_clear_steps_of_a_long_series(rise, trend):
    t = np.arange(20_000) / 20_000
    x = bs.simulate.ARMA(0.3)(len(t), rng=1) + 3 * (np.floor(4 * t) % 2) + rise * t
    result = bs.segment(x, n_resamples=99, confidence_level=None, rng=1)
    assert result.trend == trend
    np.testing.assert_allclose(result.locations, [5000, 10_000, 15_000], atol=3)
