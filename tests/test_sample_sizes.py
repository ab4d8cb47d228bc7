"""Rates, and several readings a date."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import breakstat as bs
from breakstat.simulate import ARMA
from calls import conclusions
from support import assert_rate, ignore_drift
from twins import channels as twin

pytestmark = ignore_drift
CALLS = [
    partial(bs.cusum_test),
    partial(bs.locate_change),
    partial(bs.mosum_test, bandwidth=20),
    partial(bs.segment),
]
every_call = pytest.mark.parametrize(
    "call",
    [partial(call, n_resamples=99, rng=1) for call in CALLS],
    ids=[call.func.__name__ for call in CALLS],
)
VISITORS = np.repeat([300, 3000], [40, 160])


@pytest.fixture
def sizes(rng):
    return rng.integers(20, 2000, 150)


@pytest.fixture
def rates(sizes, rng):
    return rng.binomial(sizes, np.repeat([0.2, 0.25], [90, 60])) / sizes


def test_path_equals_the_twin(rates, sizes, instruction_set):
    result = bs.cusum_test(rates, sample_size=sizes, method="permutation", n_resamples=1)
    np.testing.assert_allclose(result.path[1:-1], twin.weighted_path(rates, sizes), 1e-8)


def test_levels_are_the_pooled_rates(rates, sizes):
    def pooled(k):
        return [np.average(rates[part], weights=sizes[part]) for part in (np.s_[:k], np.s_[k:])]

    change = bs.locate_change(rates, sample_size=sizes, rng=1)
    assert [change.mean_before, change.mean_after] == pytest.approx(pooled(change.location))
    result = bs.segment(rates, sample_size=sizes, alpha=0.01, rng=1)
    assert [segment.level for segment in result.segments] == pytest.approx(
        pooled(*result.locations)
    )


@every_call
def test_only_the_proportions_of_the_sizes_count(call, rates, sizes):
    expected = conclusions(call(rates, sample_size=sizes))
    assert conclusions(call(1e9 * rates - 7, sample_size=sizes * 1e-20)) == expected
    assert conclusions(call(rates, sample_size=np.full(150, 9))) == conclusions(call(rates))


@every_call
def test_a_size_of_zero_is_a_missing_value(call, rates, sizes):
    holed, none = rates.copy(), sizes.copy()
    holed[30], none[30] = np.nan, 0
    with pytest.raises(ValueError, match="nan_policy='omit'"):
        call(rates, sample_size=none)
    omit = partial(call, nan_policy="omit")
    assert conclusions(omit(rates, sample_size=none)) == conclusions(omit(holed, sample_size=sizes))


@every_call
def test_each_series_of_a_batch_may_have_its_own_sizes(call, rates, sizes):
    data, own = np.c_[rates, rates[::-1]], np.c_[sizes, sizes[::-1]]
    result = bs.batch(call, data, sample_size=own)
    assert result[0] == call(rates, sample_size=sizes)
    backwards = call(rates[::-1], sample_size=sizes[::-1])
    assert conclusions(result[1])[1] == conclusions(backwards)[1]


@every_call
def test_repeats_become_the_means_of_pandas(call, rng):
    days = pd.date_range("2024", periods=120).repeat(rng.integers(1, 12, 120))
    readings = pd.Series(rng.normal(size=len(days)) + (days >= "2024-03"), days)
    by_day = readings.groupby(level=0)
    with pytest.raises(ValueError, match="repeats='mean'"):
        call(readings)
    result, expected = (
        call(readings, repeats="mean"),
        call(by_day.mean(), sample_size=by_day.size()),
    )
    assert conclusions(result) == conclusions(expected)
    assert "2024-02-2" in str(result)


def test_the_level_holds_and_weights_add_power():
    def rejects(chance, **options):
        data = chance.as_rate(VISITORS).sample(n_series=1000, rng=1).values
        return bs.batch(bs.cusum_test, data, n_resamples=99, rng=2, **options).pvalue <= 0.05

    steady = ARMA(mean=0.05, scale=0)
    assert_rate(rejects(steady, sample_size=VISITORS), 0.05)
    rising = steady.with_change(120, mean=0.0525)
    assert rejects(rising, sample_size=VISITORS).mean() > rejects(rising).mean() + 0.1


@pytest.mark.parametrize(("trials", "chance"), [(1, 0.3), (20, 0.05), (500, 0.4), (10**6, 0.999)])
def test_simulated_counts_are_binomial(trials, chance):
    counts = np.round(trials * ARMA(mean=chance, scale=0).as_rate([trials] * 20_000)(rng=1))
    law = stats.binom(trials, chance)
    for k in law.ppf([0.01, 0.2, 0.5, 0.8, 0.99]):
        share = law.cdf(k)
        assert abs(np.mean(counts <= k) - share) <= 4 * np.sqrt(share * (1 - share) / len(counts))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sample_size": [-1] + [5] * 149}, "is -1 at position 0"),
        ({"sample_size": [np.inf] * 150}, "sample_size"),
        ({"sample_size": [5] * 149}, "each of 150 rows"),
        ({"sample_size": range(1, 151), "scores": "rank"}, "does not apply beside sample_size"),
        ({"repeats": "mean"}, "needs the dates"),
        ({"repeats": "sum"}, "'mean'"),
    ],
)
def test_bad_sizes_are_refused(options, message, rates):
    with pytest.raises(ValueError, match=message):
        bs.cusum_test(rates, **options)
