"""What `segment` says beside its findings: outlines, outliers, episodes and long reports."""

import pickle

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift
from twins import partition as twin
from twins.noise import ar1

T = np.arange(200)


def quickly(x, n_resamples=39, **options):
    return bs.segment(x, n_resamples=n_resamples, confidence_level=None, rng=1, **options)


@ignore_drift
def test_the_outline_of_a_walk_equals_the_twin(rng):
    x = rng.normal(size=70).cumsum()
    outline = quickly(x, trend="none").outline
    assert outline.wanders
    assert outline.locations.tolist() == twin.outline(x)
    for part in outline.segments:
        own = x[part.start : part.end]
        line = np.polyfit(np.arange(len(own)), own, 1 if part.slope else 0)
        np.testing.assert_allclose(
            outline.fitted[part.start : part.end], np.polyval(line, np.arange(len(own)))
        )


@pytest.mark.parametrize("n", [100, 1000, 20_000])
def test_no_outline_misses_a_walk(n, rng):
    for x in rng.normal(size=(10, n)).cumsum(axis=1):
        outline = quickly(x).outline
        assert np.var(x - outline.fitted) < 0.4 * np.var(x)
        assert len(outline.segments) <= 12


def test_a_wandering_series_has_its_outline_after_its_verdict(rng):
    result = bs.segment(200 + rng.normal(size=300).cumsum(), alpha=0.002, rng=1)
    report = repr(result)
    assert report.splitlines()[2].split()[0] == "Outline"
    assert "a random walk makes such turns by chance" in report
    assert "growth rates" in report
    ax = result.plot()
    assert "outline" in ax.get_title()
    drawn = ax.lines[-1].get_ydata()
    np.testing.assert_allclose(drawn[~np.isnan(drawn)], result.outline.fitted)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("memory", [0, 0.5])
def test_where_the_model_explains_a_series_the_outline_is_its_changes(memory, rng):
    results = [quickly(x) for x in ar1(memory, 200, 1250, rng).T + 4 * (T >= 120)]
    assert_at_most([result.outline.wanders for result in results], 0.01)
    assert_at_least([np.array_equal(r.outline.locations, r.locations) for r in results], 0.97)


def test_an_outline_leaves_out_changes_that_cannot_be_seen(rng):
    result = bs.segment(rng.normal(size=200) + 300 * (T >= 60) + 5 * (T >= 140), alpha=0.002, rng=1)
    assert (result.locations.tolist(), result.outline.locations.tolist()) == ([60, 140], [60])


@pytest.mark.parametrize("options", [{"changes_in": "variance"}, {"bandwidth": 20}, {"pool": True}])
def test_every_result_has_an_outline(options, rng):
    data = rng.normal(size=(200, 2)) * (1 + (T >= 90))[:, None] + 5 * (T >= 90)[:, None]
    result = quickly(data if "pool" in options else data[:, 0], **options)
    assert result.outline.segments == result.segments
    assert "outline" in repr(result.outline)
    assert (len(result.outliers), result.episodes) == (0, ())


def test_filtered_changes_leave_no_peaks_in_the_plot(rng):
    result = quickly(rng.normal(size=200) + 2 * (T >= 100), min_jump=10)
    (ax,) = result.plot().figure.axes
    assert result.verdict == "changes"
    assert ax.get_title().startswith("Changes, but none passes the filters")


def test_spikes_are_listed_at_their_places_in_the_input(rng):
    x = pd.Series(rng.normal(size=200) + 4 * (T >= 100), pd.date_range("2020", periods=200))
    x.iloc[[30, 150]] += [25, -40]
    x.iloc[[3, 4]] = np.nan
    result = bs.segment(x, nan_policy="omit", rng=1)
    assert result.outliers.positions.tolist() == [30, 150]
    assert result.outliers.labels == tuple(x.index[[30, 150]])
    np.testing.assert_allclose(result.outliers.sizes, result.residuals[[30, 150]])
    assert "Outliers" in repr(result)
    assert not result.outline.wanders


@pytest.mark.parametrize("transform", ["none", "log"])
def test_an_outage_is_one_episode_beside_its_two_changes(transform, rng):
    lost = 60 * ((T >= 60) & (T < 70))
    x = 100 + 8 * (T >= 140) + rng.normal(size=200) * np.where(lost, 0.4, 1) - lost
    result = bs.segment(x, transform=transform, alpha=0.002, rng=1)
    (episode,) = result.episodes
    assert (result.locations.tolist(), episode.start, episode.end) == ([60, 70, 140], 60, 70)
    assert episode.total == pytest.approx(
        x[60:70].sum() - 10 * np.r_[x[:60], x[70:140]].mean(), 1e-3
    )
    assert episode.depth == pytest.approx(episode.total / 10)
    assert "Episode" in repr(result)


def test_an_episode_takes_in_its_slow_return(rng):
    excess = np.repeat([0, 12, 4.5, 0], [300, 20, 15, 265])
    x = excess[:, None] + rng.normal(size=(600, 20))
    for result in bs.batch(bs.segment, x, trend="none", n_changes=2, rng=1):
        (episode,) = result.episodes
        assert episode.end > result.locations[-1]
        assert episode.total == pytest.approx(excess[300 : episode.end].sum(), abs=25)


def test_an_episode_is_measured_against_the_level_before(rng):
    x = np.repeat([0, 20, 6], [90, 10, 100]) + 0.1 * rng.normal(size=200)
    (episode,) = bs.segment(x, transform="none", rng=1).episodes
    assert (episode.start, episode.end, episode.total) == pytest.approx((90, 100, 200), abs=1)


@pytest.mark.parametrize("levels", [(0, 5, 10), (0, 10, 7)])
def test_steps_without_a_return_are_no_episode(levels, rng):
    result = bs.segment(np.repeat(levels, [90, 20, 90]) + rng.normal(size=200), rng=1)
    assert len(result.changes) >= 2
    assert result.episodes == ()


def test_a_long_report_leads_with_the_changes_that_matter(rng):
    levels = np.cumsum(np.where(np.arange(40) == 31, 200, np.resize([4, -4, 5, -5], 40)))
    lengths = rng.integers(50, 150, 40)
    result = bs.segment(np.repeat(levels, lengths) + rng.normal(size=lengths.sum()), rng=1)
    listed = [line for line in repr(result).splitlines() if line.startswith("  Change ")]
    assert len(listed) == 1
    assert f"after observation {lengths[:31].sum()}," in listed[0]
    assert f"and {len(result.changes) - 1} more" in repr(result)


def test_a_short_decaying_start_is_outlined_and_named(rng):
    result = quickly(100 * np.exp(-T[:60] / 3) + rng.normal(size=60), 999, alpha=0.001)
    assert "transient" in repr(result)
    assert 0 < result.outline.locations[-1] < 15


def test_a_half_hidden_walk_is_not_cut_into_many_steps(rng):
    data = 0.3 * rng.normal(size=(1000, 300)).cumsum(axis=0) + rng.normal(size=(1000, 300))
    assert_at_most(bs.batch(bs.segment, data, n_resamples=39, rng=1).n_changes > 0, 0.05)


def test_the_end_of_a_steep_curve_is_no_outlier():
    assert len(quickly(np.arange(19.0) ** 3).outliers) == 0
