"""Channels that change together."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat.simulate import ARMA, Channels
from calls import conclusions, locations
from support import assert_at_least, assert_at_most, assert_rate, ignore_drift
from twins import channels as twin
from twins import noise

pytestmark = ignore_drift
CALLS = [bs.cusum_test, bs.locate_change, bs.variance_test, bs.segment]
every_call = pytest.mark.parametrize(
    "call",
    [partial(call, pool=True, n_resamples=99, rng=1) for call in CALLS],
    ids=[call.__name__ for call in CALLS],
)
run = partial(bs.batch, pool=True, n_resamples=99, rng=1)


def channels(rng, count, n=200, series=None):
    x = noise.ar1(0.5, n, count * (series or 1), rng)
    return x.reshape(n, count, series) if series else x


def shares_of(result):
    return (result.changes[0] if hasattr(result, "changes") else result).channel_shares


@pytest.mark.parametrize("count", [2, 7, 90])
def test_statistics_equal_the_twin(count, instruction_set, rng):
    x = rng.uniform(size=(80, count))
    options = {"pool": True, "method": "permutation", "n_resamples": 19}
    result, path = bs.cusum_test(x, **options), twin.cusum_path(x)
    np.testing.assert_allclose(result.path[1:-1], path, 1e-8, 1e-8)
    assert result.statistic == pytest.approx(path.max())
    expected = twin.scan(x, twin.bias(x - x.mean(axis=0)))
    assert bs.segment(x, **options).statistic == pytest.approx(expected)


@every_call
@settings(max_examples=6)
@given(seed=st.integers(0, 2**32), count=st.integers(2, 9), common=st.sampled_from([0, 1.5]))
def test_units_threads_and_the_order_of_channels_change_nothing(call, seed, count, common):
    rng = np.random.default_rng(seed)
    x = channels(rng, count) + common * channels(rng, 1)
    x[120:, 0] += 2
    expected = call(x, workers=1)
    assert call(x, workers=3) == expected
    moved = (x + rng.normal(0, 100, count)) * 10.0 ** rng.integers(-100, 100, count)
    assert conclusions(call(moved)) == conclusions(expected)
    if not common:
        assert locations(call(x[:, ::-1])) == locations(expected)


@every_call
def test_one_column_is_the_series_itself(call, rng):
    x = channels(rng, 1) + noise.step(200, 80, 2)
    assert conclusions(call(x)) == conclusions(call(x[:, 0], pool=False))


@every_call
def test_the_one_channel_of_fifty_is_found_and_named(call, rng):
    x = channels(rng, 50, 300)
    x[200:, 7] = x[200:, 7] * 5 if call.func is bs.variance_test else x[200:, 7] + 5
    frame = pd.DataFrame(x).add_prefix("sensor ")
    result = call(frame)
    assert locations(result) == pytest.approx([200], abs=8)
    assert shares_of(result)["sensor 7"] > 0.8
    assert sum(shares_of(result).values()) == pytest.approx(1)
    assert "sensor 7" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(("count", "loading"), [(2, 0), (12, 0), (12, 1)])
def test_the_level_holds_with_and_without_a_common_factor(count, loading, rng):
    data = channels(rng, count, series=400) + loading * channels(rng, 1, series=400)
    found = run(bs.cusum_test, data).pvalue <= 0.05
    assert_at_most(found, 0.05)


def test_a_slow_swing_that_all_channels_share_is_no_change(rng):
    data = channels(rng, 60, series=250) + noise.ar1(0.9, 200, 250, rng)[:, None] / 2
    assert_rate(run(bs.cusum_test, data).pvalue <= 0.05, 0, 0.05)


def test_common_factors_do_not_swallow_large_changes(rng):
    factors = channels(rng, 5, series=20)
    data = channels(rng, 40, series=20) + np.einsum(
        "tfs,fc->tcs", factors, rng.normal(size=(5, 40))
    )
    data[70:140] += 20
    assert (run(bs.cusum_test, data).pvalue <= 0.05).all()
    found = run(bs.segment, data, confidence_level=None).locations
    assert all({70, 140} <= set(changes) for changes in found)


@pytest.mark.parametrize("call", [bs.cusum_test, partial(bs.segment, confidence_level=None)])
def test_channels_may_outnumber_the_observations(call, rng):
    assert_rate(run(call, channels(rng, 80, 50, series=200)).pvalue <= 0.05, 0, 0.07)


def test_duplicates_own_seasons_and_constant_channels_keep_the_level(rng):
    data, t = channels(rng, 6, series=200), np.arange(200)[:, None]
    data[:, 1] = 3 * data[:, 0]
    data[:, 2] += 4 * np.sin(2 * np.pi * t / 12)
    data[:, 3] += 4 * (t % 7 == 0)
    data[:, 4] = 1
    assert_rate(run(bs.cusum_test, data).pvalue <= 0.05, 0.02, 0.07)


def test_a_small_change_in_all_is_found_more_often_than_by_bonferroni(rng):
    data = channels(rng, 12, series=150) + noise.step(200, 100, 6 / np.sqrt(200))[..., None]
    each = bs.batch(bs.cusum_test, data, n_resamples=479, rng=1).pvalue.min(axis=0)
    assert np.mean(run(bs.cusum_test, data).pvalue <= 0.05) > np.mean(each <= 0.05 / 12) + 0.2


def test_intervals_cover(rng):
    data = channels(rng, 10, series=300)
    data[120:, :3] += 1.2
    low, high = run(bs.locate_change, data, n_resamples=199).interval.T
    assert_rate((low <= 120) & (high >= 120), 0.94, 0.99)


@every_call
def test_a_batch_starts_with_the_single_call_and_omits_whole_rows(call, rng):
    data = channels(rng, 4, series=3)
    data[100:, 1] += 4
    data[5, 2, 0] = np.nan
    result = bs.batch(call, data, nan_policy="omit")
    assert result[0] == call(data[..., 0], nan_policy="omit")
    shorter = call(np.delete(data[..., 0], 5, axis=0))
    assert locations(result[0]) == [k + (k > 5) for k in locations(shorter)]


def test_a_study_takes_channels_of_which_some_change():
    model = Channels(ARMA(0.5).with_change(0.5, mean=3), 8, changing=1)
    means = model(4000, rng=1)[2000:].mean(axis=0)
    assert means == pytest.approx([3] + [0] * 7, abs=0.2)
    test = partial(bs.cusum_test, pool=True, n_resamples=39)
    summary = bs.study({"one": model}, {"pooled": test}, n=200, n_repetitions=20, rng=1).summary()
    assert summary.rejection_rate.item() == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (bs.cusum_test, "pool=True"),
        (partial(bs.cusum_test, pool=True, method="asymptotic"), "does not apply beside pool=True"),
        (partial(bs.cusum_test, pool=True, method=bs.Sieve(wild=False)), "wild=False"),
        (partial(bs.cusum_test, pool=True, statistic="sum"), "does not apply beside pool=True"),
        (partial(bs.segment, pool=True, bandwidth=10), "does not apply beside pool=True"),
    ],
)
def test_what_does_not_apply_is_refused(call, message, rng):
    with pytest.raises(ValueError, match=message):
        call(rng.normal(size=(100, 3)))


def test_a_statistic_below_zero_has_its_location(rng):
    x = rng.normal(size=80)
    x[20] = 1000
    result = bs.cusum_test(np.c_[x, x, np.ones(80)], pool=True, n_resamples=19, rng=1)
    assert result.location == np.nanargmax(result.path)
    assert sum(result.channel_shares.values()) == pytest.approx(1)


@every_call
@pytest.mark.parametrize(
    ("n", "count", "cautions"), [(60, 12, True), (120, 120, True), (120, 12, False), (60, 3, False)]
)
def test_report_cautions_where_the_series_is_short_for_its_channels(call, n, count, cautions):
    x = np.random.default_rng(1).normal(size=(n, count))
    x[n // 2 :] = 2 + 3 * x[n // 2 :]
    assert ("so many channels" in " ".join(str(call(x)).split())) == cautions


@every_call
def test_a_sieve_of_order_zero_finds_the_change(call, rng):
    x = rng.normal(size=(120, 4))
    x[60:] = 20 + 20 * x[60:]
    (location,) = locations(call(x, method=bs.Sieve(0)))
    assert abs(location - 60) <= 2


def test_one_clear_change_brings_no_others_with_it(rng):
    data = channels(rng, 20, series=200) + noise.step(200, 100, 6)[..., None]
    found = run(bs.segment, data, confidence_level=None).locations
    assert_at_least([len(each) == 1 for each in found], 0.95)
