"""The sizes of changes, and their intervals."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

import breakstat as bs
from support import assert_at_least, assert_rate, ignore_drift
from twins import effects, noise

pytestmark = ignore_drift
segment = partial(bs.segment, n_resamples=99, rng=1)


def covers(intervals, truth):
    low, high = np.transpose(intervals)
    return (low <= truth) & (truth <= high)


def test_independent_noise_gets_the_intervals_of_student(rng):
    x = rng.normal(size=60) + 5
    only = segment(x, method="permutation").segments[0]
    assert only.level_interval == pytest.approx(stats.ttest_1samp(x, 0).confidence_interval())
    line = stats.linregress(np.arange(60), x)
    margin = stats.t.ppf(0.975, 58) * line.stderr
    assert only.slope_interval == pytest.approx((line.slope - margin, line.slope + margin), 1e-3)


def test_error_of_a_level_matches_the_dense_covariance(rng):
    n = 5000  # So that Student's point is that of the normal law.
    x = noise.ar1(0.7, n, 1, rng)[:, 0]
    reflections, variances = effects.reflections_of(x - x.mean(), 3)
    ar = effects.restore_levels(effects.coefficients_of(reflections), 1, n)
    covariance = np.zeros(n)
    covariance[:200] = variances[-1] * effects.covariances(ar, 200)
    error = np.sqrt(linalg.matmul_toeplitz(covariance, np.ones(n)).sum()) / n
    low, high = segment(x, method=bs.Sieve(3)).segments[0].level_interval
    assert (high - low) / 2 == pytest.approx(1.96 * error, rel=0.01)


@pytest.mark.parametrize("jump", [0.4, 0.55, 0.8, 3])
def test_the_end_towards_no_change_matches_the_truncated_normal_law(jump):
    x = np.tile([1.0, -1.0], 200) + jump * (np.arange(400) >= 200)
    change = bs.locate_change(x, method="permutation", period=None, n_resamples=99, rng=1)
    left, right = np.split(x, [change.location])
    peer = stats.ttest_ind(right, left)
    low, high = peer.confidence_interval()
    z, harmonic = peer.statistic, 2 * len(left) * len(right) / 400
    bias = effects.selection_bias(z, np.sqrt(2 * np.log(400 / harmonic)) + 1.5) + 1.5 / z
    assert change.jump_interval == pytest.approx((low - bias * change.jump / z, high), abs=2e-3)


@pytest.mark.parametrize("procedure", [bs.segment, bs.cusum_test])
@pytest.mark.parametrize(
    ("name", "jump"), [("iid", 0.45), ("ar0.5", 0.95), ("ar0.5", 2), ("t3", 0.8)]
)
def test_coverage_of_a_jump_that_was_found(rng, procedure, name, jump):
    x = noise.panel_noise(name, 200, 800, rng) + noise.step(200, 100, jump)
    frame = bs.batch(procedure, x, n_resamples=99, rng=1).changes_frame()
    frame = frame[~frame.series.duplicated(keep=False) & (frame.slope_change == 0)]
    assert len(frame) > 200
    assert_rate(covers(frame[["jump_low", "jump_high"]].to_numpy(), jump), 0.92, 0.98)


@pytest.mark.parametrize("slope", [0, 0.05])
def test_coverage_of_a_slope(rng, slope):
    x = noise.ar1(0.5, 100, 400, rng).T + slope * np.arange(100)
    found = [r.segments[0].slope_interval for r in map(segment, x) if not r.changes]
    assert_rate(covers(found, slope), 0.92, 0.98)


def test_coverage_of_a_percentage_and_a_ratio(rng):
    e, late = noise.ar1(0.3, 160, 200, rng).T, np.arange(160) >= 100
    fall = [segment(x, transform="log").changes for x in np.exp(0.2 * e - 0.5 * late)]
    truth = 100 * np.expm1(-0.5)
    assert_at_least(covers([c[0].percent_interval for c in fall if len(c) == 1], truth), 0.92)
    spreads = bs.batch(bs.variance_test, (e * (1 + late)).T, n_resamples=99, rng=1)
    assert_rate(covers(spreads.ratio_interval[spreads.pvalue <= 0.05], 2), 0.92, 0.98)


def test_coverage_of_coefficients(rng):
    z = rng.normal(size=200)
    y = noise.ar1(0.5, 200, 400, rng) + z[:, None] * (1 + noise.step(200, 120, 1))
    found = bs.batch(bs.regression_test, y, regressors=z, n_resamples=99, rng=1).changes_frame()
    for side, truth in [("before", 1), ("after", 2)]:
        ends = found[[f"coefficients_{side}_{end}_1" for end in ("low", "high")]].to_numpy()
        assert_rate(covers(ends, truth), 0.92, 0.98)


@given(seed=st.integers(0, 2**32), shift=st.floats(-1e4, 1e4), exponent=st.integers(-100, 100))
def test_intervals_follow_the_unit_and_the_offset(seed, shift, exponent):
    x = np.random.default_rng(seed).normal(size=80) + 3 * (np.arange(80) >= 30)
    unit = -(10.0**exponent)
    plain, moved = (bs.locate_change(y, method="asymptotic") for y in (x, (x + shift) * unit))
    assert np.divide(moved.jump_interval[::-1], unit) == pytest.approx(plain.jump_interval, 1e-6)


def test_a_higher_level_gives_a_longer_interval():
    nile = bs.datasets.nile()
    found = [segment(nile, confidence_level=c).changes[0].jump_interval for c in (0.8, 0.95, 0.99)]
    low, high = np.transpose(found)
    assert (np.diff(low) < 0).all()
    assert (np.diff(high) > 0).all()
    assert segment(nile, confidence_level=None).changes[0].jump_interval is None


def test_a_step_without_noise_has_no_doubt():
    (change,) = segment(np.repeat([4.0, 5.0], 40)).changes
    assert (*change.jump_interval, *change.percent_interval) == pytest.approx((1, 1, 25, 25))


def test_a_test_sizes_only_a_change_that_it_found(rng):
    found = bs.cusum_test(bs.datasets.nile(), rng=1)
    assert found.jump == pytest.approx(-247.78, abs=0.01)
    assert found.jump_interval[0] < found.jump < found.jump_interval[1] < 0
    assert bs.cusum_test(np.tile([0.0, 1.0, 3.0], 30), period=None, rng=1).jump_interval is None


def test_report_and_frame_agree():
    result = segment(bs.datasets.nile())
    row, (change,) = result.to_frame().iloc[0], result.changes
    assert (row.jump_low, row.jump_high) == change.jump_interval
    assert f"({row.jump_low:.0f} to {row.jump_high:.0f})" in str(result)


def test_plots_have_a_legend_a_band_and_a_view_without_the_season():
    result = segment(bs.datasets.road_deaths())
    assert result.plot(legend=False).get_legend() is None
    assert any("band" in text.get_text() for text in result.plot().get_legend().get_texts())
    np.testing.assert_allclose(result.plot(adjusted=True).lines[0].get_ydata(), result.adjusted)


def test_coefficients_over_time(rng):
    z = rng.normal(size=200)
    y = z * np.repeat([1, 4], 100) + rng.normal(size=200)
    result = segment(y, regressors=z, changes_in="coefficients")
    panels = result.plot_coefficients().figure.axes
    drawn = [y for ax in panels for line in ax.lines for y in line.get_ydata()]
    assert all(np.isclose(drawn, s.coefficients[0]).any() for s in result.segments)
    with pytest.raises(ValueError, match="coefficients"):
        segment(y).plot_coefficients()
