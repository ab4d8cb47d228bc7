import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import breakstat as bs
import samples


@pytest.fixture
def shops(rng):
    values = rng.normal(size=(150, 12))
    values[50:, :3] += [3, 1.5, 6]
    values[100:, 0] -= 3
    return pd.DataFrame(values, pd.date_range("2020", periods=150), list("abcdefghijkl"))


def test_rows_are_those_of_the_single_results(shops):
    result = bs.batch(bs.segment, shops, rng=1)
    frame = result.changes_frame()
    assert list(frame.series[:4]) == ["a", "a", "b", "c"]
    for name, rows in frame.groupby("series"):
        single = result[name].to_frame()
        names = ["location", "last_before", "pvalue", "jump", "jump_low", "jump_high"]
        names += ["interval_low", "interval_low_label", "interval_high_label"]
        pd.testing.assert_frame_equal(rows[names].reset_index(drop=True), single[names])
    assert (frame.adjusted_pvalue >= frame.pvalue).all()
    assert frame.equals(pickle.loads(pickle.dumps(result)).changes_frame())


def test_adjustment_matches_scipy(shops):
    result = bs.batch(bs.cusum_test, shops, rng=1)
    expected = stats.false_discovery_control(result.pvalue)[result.pvalue <= 0.05]
    np.testing.assert_allclose(result.changes_frame().adjusted_pvalue, expected)


def test_summary_does_not_count_what_a_filter_removed(shops):
    result = bs.batch(bs.segment, shops, min_jump=4.5, rng=1)
    assert list(result.changes_frame().series) == ["c"]
    assert "  1 at a false discovery rate" in str(result)


def test_a_grid_has_a_column_for_each_axis_and_a_failed_series_no_row(shops):
    values = shops.to_numpy().reshape(150, 3, 4).copy()
    values[7, 0, 0] = np.nan
    with pytest.warns(bs.BreakstatWarning, match="could not be analysed"):
        frame = bs.batch(bs.segment, values, rng=1).changes_frame()
    assert frame.iloc[:2, :2].to_numpy().tolist() == [[0, 1], [0, 2]]


def test_a_long_frame_is_told_to_pivot(shops):
    with pytest.warns(bs.BreakstatWarning, match="pivot the frame"):
        bs.batch(bs.segment, shops.iloc[:, -2:].melt(), rng=1)


def test_without_a_change_the_columns_stay(shops):
    calm, full = (bs.batch(bs.segment, x, rng=1).changes_frame() for x in (shops * 0, shops))
    assert (len(calm), list(calm)) == (0, list(full))


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_batches_of_earlier_releases_list_their_changes(release):
    stored = pickle.loads((samples.DATA / f"release-{release}" / "samples.pickle").read_bytes())
    batches = [
        r for r in stored.values() if isinstance(r, bs.BatchResult) and "locations" in dir(r)
    ]
    assert batches
    for batch in batches:
        expected = [k for own in batch.locations if own is not None for k in own]
        assert list(batch.changes_frame().location) == expected
