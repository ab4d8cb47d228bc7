"""The monitor's rule, through `sequential_test`."""

import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat.simulate import ARMA
from support import assert_at_most, assert_rate, ignore_drift
from twins import monitor as twin
from twins import noise

pytestmark = ignore_drift
replay = partial(bs.sequential_test, n_resamples=99, rng=1)


def jumping(rng, jump=4.0, n=400, at=300):
    return (noise.ar1(0.5, n, 1, rng) + noise.step(n, at, jump))[:, 0]


@pytest.mark.parametrize("changes_in", ["mean", "variance"])
@pytest.mark.parametrize("direction", ["both", "up", "down"])
@pytest.mark.parametrize("order", [0, 1, 5])
def test_evidence_equals_the_twin(changes_in, direction, order, instruction_set, rng):
    x = jumping(rng, 9, 300, 250)
    x[[150, 200]] += 30, -8
    result = replay(x, 100, changes_in=changes_in, direction=direction, method=bs.Sieve(order))
    expected = twin.evidence(x, 100, order, None, changes_in == "variance", direction)
    np.testing.assert_allclose(result.path[101:], expected, atol=1e-9)
    assert result.statistic == pytest.approx(expected.max())
    assert np.isnan(result.path[:101]).all()


def test_trend_and_season_are_those_of_least_squares(instruction_set, rng):
    t = np.arange(400)
    x = noise.ar1(0.4, 400, 1, rng)[:, 0] + 0.1 * t + 3 * (t % 6 == 2)
    columns = np.c_[np.eye(6)[t % 6], t]
    result = replay(x, 120, trend="steady", period=6, method=bs.Sieve(2))
    np.testing.assert_allclose(x - result.expected, twin.residuals(x, 120, columns), atol=1e-8)
    expected = twin.evidence(x, 120, 2, columns, line=True)
    np.testing.assert_allclose(result.path[121:], expected, atol=1e-8)
    assert result.slope == pytest.approx(np.linalg.lstsq(columns[:120], x[:120], rcond=None)[0][-1])


@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), shift=st.floats(-1e4, 1e4), exponent=st.integers(-150, 150))
def test_units_and_threads_change_nothing(seed, shift, exponent):
    x = jumping(np.random.default_rng(seed))
    expected = replay(x, 150, workers=1)
    moved = replay((x + shift) * 10.0**exponent, 150)
    assert (moved.pvalue, moved.alarm_at) == (expected.pvalue, expected.alarm_at)
    assert moved.location == expected.location
    assert replay(x, 150, workers=3) == expected == pickle.loads(pickle.dumps(expected))


def test_an_alarm_is_the_first_crossing_and_agrees_with_the_pvalue(rng):
    for x in noise.ar1(0.5, 200, 40, rng).T:
        result = replay(x, 80, alpha=0.4)
        assert result.alarm == (result.pvalue <= 0.4)
        crossings = np.flatnonzero(result.path > result.threshold)
        assert result.alarm_at == (crossings[0] if len(crossings) else None)


@pytest.mark.parametrize("name", ["iid", "ar0.9", "ma-0.5", "t3", "garch"])
@pytest.mark.parametrize(("aspect", "spike"), [("mean", 0), ("mean", 1000), ("variance", 0)])
def test_false_alarms_are_rare(name, aspect, spike, rng):
    data = noise.panel_noise(name, 1250, 300, rng)
    data[750] += spike
    alarms = bs.batch(replay, data, history=250, changes_in=aspect).alarm_at > 0
    # A history of 250 values may hold no cluster of volatility.
    assert_at_most(alarms, 0.09 if name == "garch" else 0.05)


def test_one_direction_is_blind_to_the_other(rng):
    data = noise.ar1(0.5, 400, 300, rng) - noise.step(400, 300, 4)
    assert_rate(bs.batch(replay, data, history=200, direction="up").alarm_at > 0, 0, 0.05)
    assert (bs.batch(replay, data, history=200, direction="down").alarm_at > 0).all()


def test_an_alarm_tells_where_which_way_and_how_much(rng):
    x = jumping(rng, -20)
    result = replay(x, 200, alpha=0.01)
    assert (result.location, result.direction, result.ratio) == (300, "down", None)
    assert result.jump == pytest.approx(x[300 : result.alarm_at].mean() - x[:200].mean())

    x = ARMA().with_change(300, scale=0.1)(400, rng=rng)
    result = replay(x, 200, alpha=0.01, changes_in="variance")
    assert (result.direction, result.jump) == ("down", None)
    since = x[result.location : result.alarm_at] - x[:200].mean()
    assert result.ratio == pytest.approx(np.sqrt(np.mean(since**2)) / x[:200].std())


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (np.zeros(100), {}),
        (np.full(100, 7e200), {}),
        (np.arange(100.0), {"trend": "steady"}),
        (np.tile([1.0, 5, 2, 2], 25), {"period": 4}),
    ],
)
def test_a_series_without_noise_alarms_only_when_it_moves(x, options):
    assert not replay(x, 40, **options).alarm
    result = replay(x + (np.arange(100) >= 70) * max(x.max(), 1), 40, **options)
    assert (result.location, result.direction) == (70, "up")


def test_a_glitch_in_the_history_does_not_blind_it(rng):
    x = jumping(rng)
    x[50] = 1e12
    assert 300 < replay(x, 200, alpha=0.01).alarm_at < 330


def test_a_batch_has_the_rows_of_the_input(rng):
    data = np.column_stack([jumping(rng, 20), jumping(rng, 20), jumping(rng, 0)])
    data[[10, 250, 299], 0] = data[[260, 301, 399], 1] = np.nan
    result = bs.batch(replay, data, history=200, alpha=0.01, nan_policy="omit")
    assert result[0] == replay(data[:, 0], 200, alpha=0.01, nan_policy="omit")
    assert result.location.tolist() == [299, 300, -1]
    assert result.alarm_at.tolist() == [own.alarm_at or -1 for own in result]


def test_a_study_reports_delays_and_false_alarms():
    models = {"none": ARMA(0.5), "jump": ARMA(0.5).with_change(300, mean=3)}
    ours = partial(bs.sequential_test, history=200, alpha=0.2, n_resamples=39)
    calls = {"ours": ours, "wrapped": lambda x, rng: ours(x, rng=rng)}
    study = bs.study(models, calls, n=400, n_repetitions=101, rng=1)
    summary, rows = study.summary(0.2).set_index(["model", "procedure"]), study.to_frame()
    for name in calls:
        assert summary.false_alarm_rate["none", name] == summary.rejection_rate["none", name]
        alarms = rows.query("model == 'jump' and procedure == @name").alarm_at
        delays = np.sort(alarms[~(alarms <= 300)].fillna(np.inf) - 300)
        assert summary.delay["jump", name] == delays[(len(delays) - 1) // 2] < 20
        assert summary.false_alarm_rate["jump", name] == pytest.approx(np.mean(alarms <= 300))
    fast = bs.study(models, {"ours": ours}, n=400, n_repetitions=200, rng=1, warp_speed=True)
    assert "delay" not in fast.summary()
    assert fast.summary().rejection_rate.tolist() == pytest.approx([0.05, 1], abs=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"history": 10}, "at least 20"),
        ({"history": 99}, "at most 96"),
        ({"horizon": 10}, "does not cover the 50 values"),
        ({"horizon": 10**9}, "past the limit"),
        ({"method": "permutation"}, "'sieve', 'bootstrap'"),
        ({"method": bs.Sieve(wild=True)}, "wild=True does not apply"),
        ({"direction": "sideways"}, "'both', 'up', 'down'"),
        ({"period": 30}, "does not fit twice"),
        ({"alpha": 0.001}, "use at least 999"),
    ],
)
def test_bad_arguments_are_refused(options, message, rng):
    with pytest.raises(ValueError, match=message):
        replay(rng.normal(size=100), **{"history": 50} | options)


def test_a_jump_far_along_an_extrapolated_line_is_seen(rng):
    data = rng.normal(size=(1250, 20)) + noise.step(1250, 1100, 8)
    assert (bs.batch(replay, data, history=250, trend="steady").alarm_at > 0).all()


def test_sizes_are_right_beside_a_constant_history_and_a_glitch(rng):
    assert replay(np.repeat([0.0, 5], [50, 10]), 50).jump == 5
    x = rng.normal(size=160) * np.repeat([1, 5], [120, 40])
    x[30] = 1000
    result = replay(x, 80, changes_in="variance")
    since = np.sqrt(np.mean(x[result.location : result.alarm_at] ** 2))
    assert result.ratio == pytest.approx(since / np.delete(x[:80], 30).std(), rel=0.2)
    assert not replay(np.arange(160.0) % 2, 80, changes_in="variance").alarm
