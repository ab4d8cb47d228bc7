from functools import partial

import numpy as np
import pytest

import breakstat as bs
from support import assert_at_least, assert_at_most, ignore_drift
from twins import noise

pytestmark = ignore_drift
watch = partial(bs.Monitor, horizon=300, n_resamples=199, rng=1)


@pytest.mark.parametrize("sign", [1, -1])
def test_only_a_larger_jump_raises_alarms(rng, sign):
    x = noise.ar1(0.3, 500, 300, rng)
    test = partial(bs.sequential_test, history=200, n_resamples=199, rng=1)

    def alarms(jump, **options):
        return bs.batch(test, x + noise.step(500, 200, sign * jump), **options).alarm_at > 0

    assert_at_least(alarms(1), 0.9)
    assert_at_most(alarms(1, min_jump=1), 0.05)
    assert_at_least(alarms(2.5, min_jump=1), 0.99)


def test_direction_still_counts(rng):
    history, fall = rng.normal(size=200), rng.normal(size=100) - 4
    monitors = [watch(history, min_jump=1, direction=way) for way in ("up", "down")]
    for monitor in monitors:
        monitor.update(fall)
    assert [monitor.state.alarm for monitor in monitors] == [False, True]


def test_it_is_saved(rng, tmp_path):
    monitor = watch(rng.normal(size=200), min_jump=2)
    monitor.update(rng.normal(size=100) + 1.5)
    monitor.save(tmp_path / "m.zip")
    loaded, later = bs.Monitor.load(tmp_path / "m.zip"), rng.normal(size=50) + 5
    assert (loaded.min_jump, loaded.state.alarm) == (2, False)
    for each in (monitor, loaded):
        each.update(later)
    assert loaded.state.alarm
    assert str(loaded) == str(monitor)


@pytest.mark.parametrize(
    "options", [{"min_jump": -1}, {"min_jump": np.nan}, {"min_jump": 1, "changes_in": "variance"}]
)
def test_bad_values_are_named(rng, options):
    with pytest.raises(ValueError, match="min_jump"):
        watch(rng.normal(size=200), **options)
