import numpy as np
import pandas as pd
import pytest
from scipy import stats

import breakstat as bs
from calls import every_procedure, locations
from twins import noise


@pytest.fixture
def data(rng):
    return rng.normal(size=(100, 20)) + noise.step(100, 40, np.linspace(0, 2, 20))


@every_procedure
def test_columns_agree_with_the_full_results_also_with_omitted_values(call, data):
    data[[3, 5, 50], [17, 18, 18]] = np.nan
    result = bs.batch(call, data, nan_policy="omit")
    assert len(result) == len(result.to_frame()) == 20
    for j, full in enumerate(result):
        for name in ("statistic", "pvalue", "interval", "jump", "end"):
            if hasattr(result, name):
                own = np.asarray(getattr(full, name), dtype=float)  # None becomes NaN.
                np.testing.assert_array_equal(getattr(result, name)[j], own)
        found = result.locations[j] if hasattr(result, "locations") else [result.location[j]]
        assert list(found) == locations(full)


def test_adjustment_matches_scipy_and_passes_over_failures(data):
    data[0, 4] = np.inf
    with pytest.warns(bs.BreakstatWarning, match="series 4.*infinity"):
        result = bs.batch(bs.cusum_test, data, n_resamples=99, rng=1)
    assert np.isnan([result.pvalue[4], result.adjusted_pvalue[4]]).all()
    assert result.location[4] == -1
    expected = stats.false_discovery_control(np.delete(result.pvalue, 4))
    np.testing.assert_allclose(np.delete(result.adjusted_pvalue, 4), expected)


def test_equal_series_get_different_resamples(data):
    result = bs.batch(bs.cusum_test, data[:, [0] * 10], rng=1)
    assert len(set(result.statistic)) == 1
    assert len(set(result.pvalue)) > 5


def test_names_dates_and_a_column_of_text(data):
    days = pd.date_range("2020-01-01", periods=100)
    frame = pd.DataFrame({"calm": data[:, 0], "note": "1,5", "shifted": data[:, -1]}, index=days)
    with pytest.warns(bs.BreakstatWarning, match="series 'note'.*text"):
        result = bs.batch(bs.cusum_test, frame, rng=1)
    table = result.to_frame()
    assert list(table.index) == ["calm", "note", "shifted"]
    assert (
        table.last_before["shifted"]
        == result["shifted"].last_before
        == days[result.location[2] - 1]
    )


def test_a_series_left_too_short_is_marked(data):
    data[2:, 1] = np.nan
    with pytest.warns(bs.BreakstatWarning, match="too short"):
        result = bs.batch(bs.cusum_test, data, nan_policy="omit", n_resamples=9)
    assert np.flatnonzero(np.isnan(result.pvalue)).tolist() == [1]


def test_a_batch_of_failures_only_is_still_a_result():
    with pytest.warns(bs.BreakstatWarning, match="2 of 2"):
        result = bs.batch(bs.cusum_test, np.full((30, 2), np.nan))
    assert result.to_frame().pvalue.isna().all()


def test_wrong_calls_are_refused(data):
    with pytest.raises(TypeError, match="not one of breakstat's"):
        bs.batch(np.mean, data)
    with pytest.raises(TypeError, match=r"cusum_test.*'gama'"):
        bs.batch(bs.cusum_test, data, gama=0.2)
    with pytest.raises(ValueError, match=r"\(n, channels, series\)"):
        bs.batch(bs.cusum_test, data, pool=True)


def test_an_iterator_serves_every_series(rng):
    data = rng.normal(size=(100, 2)) + 9 * (np.arange(100) >= 50)[:, None]
    data[3, 1] = np.nan
    with_list, with_iterator = (
        bs.batch(bs.long_run_variance, data, changes=changes, nan_policy="omit")
        for changes in ([50], iter([50]))
    )
    assert with_iterator == with_list


@pytest.mark.parametrize("jump", [0, 4])
def test_intervals_of_many_segmentations_are_those_of_each(jump, rng):
    data = rng.normal(size=(100, 3))
    data[50:, 1] += jump
    result = bs.batch(bs.segment, data, rng=1)
    assert result.n_changes.sum() == (jump > 0)
    for ends, single in zip(result.intervals, result, strict=True):
        assert list(map(tuple, ends)) == [change.interval for change in single.changes]
