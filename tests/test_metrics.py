import numpy as np
import pytest
import ruptures.metrics
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from breakstat import metrics

N = 60
changes = st.lists(st.integers(1, N - 1), unique=True, max_size=8).map(sorted)


@given(truth=changes.filter(len), found=changes.filter(len))
def test_hausdorff_and_rand_index_match_ruptures(truth, found):
    ended = [*truth, N], [*found, N]
    assert metrics.hausdorff(*ended, N) == ruptures.metrics.hausdorff(*ended)
    assert metrics.rand_index(*ended, N) == pytest.approx(ruptures.metrics.randindex(*ended))


@given(truth=changes, found=changes)
def test_covering_matches_its_definition(truth, found):
    true, other = ([set(part) for part in np.split(np.arange(N), k)] for k in (truth, found))
    expected = sum(len(a) * max(len(a & b) / len(a | b) for b in other) for a in true) / N
    assert metrics.covering(truth, found[::-1], N) == pytest.approx(expected)


@given(truth=changes.filter(len), found=changes, margin=st.integers(0, 9))
def test_f1_uses_the_best_matching(truth, found, margin):
    near = np.abs(np.subtract.outer(truth, found)) <= margin
    pairs = near[linear_sum_assignment(near, maximize=True)].sum()
    assert metrics.f1(truth, found, N, margin=margin) == 2 * pairs / len(truth + found)


def test_lists_without_a_change():
    every = [getattr(metrics, name) for name in metrics.__all__]
    assert [metric([], [0, N], N) for metric in every] == [0, 1, 1, 0, 1]
    assert [metric([30], [], N) for metric in every] == pytest.approx([1, 0.5, 0, N, 29 / 59])


@pytest.mark.parametrize("found", [[0.5], [-1], [N + 1], [np.nan], ["a"], None])
def test_what_is_no_location_is_refused(found):
    with pytest.raises((TypeError, ValueError), match="found="):
        metrics.f1([30], found, N)
