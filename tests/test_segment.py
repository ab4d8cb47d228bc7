import itertools

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from support import (
    assert_at_least,
    assert_at_most,
    assert_rate,
    ignore_drift,
    in_doubles,
    resamples,
)
from twins import mosum as twin
from twins import multiscale, noise

FOUR_CHANGES = np.array([200, 400, 600, 800])
FOUR_JUMPS = np.repeat([0, 3, 0, 3, 0], 200)[:, None]


def count_changes(data, rng, **options):
    options = {"n_resamples": 99, "confidence_level": None, "rng": rng, **options}
    return bs.batch(bs.segment, data, **options).n_changes


@pytest.mark.parametrize(("rule", "key"), [(None, "epsilon_0.15"), (bs.EtaRule(0.4), "eta_0.4")])
@ignore_drift
def test_changes_match_r_mosum(reference, rule, key):
    expected = reference["mosum"]
    options = {"bandwidth": expected["bandwidth"], "variance": "local", "method": "asymptotic"}
    result = bs.segment(reference["x"], rule=rule, **options)
    assert result.locations.tolist() == expected[key]
    assert result.threshold == pytest.approx(expected["threshold_5pct"], rel=1e-9)


@ignore_drift
@pytest.mark.parametrize("method", ["asymptotic", "permutation"])
def test_rules_equal_their_twins(method, rng):
    for x in noise.signal("mix", 30, rng)[0].T:
        options = {"bandwidth": 20, "alpha": 0.3, "method": method, "n_resamples": 99, "rng": 1}
        result = bs.segment(x, rule=bs.EpsilonRule(0.2), **options)
        assert result.locations.tolist() == twin.epsilon_rule(result.path, result.threshold, 4)
        result = bs.segment(x, rule=bs.EtaRule(0.35), **options)
        assert result.locations.tolist() == twin.eta_rule(result.path, result.threshold, 7)


def test_asymptotic_intervals_follow_theorem_6_13(rng):
    x = rng.normal(size=1000) + FOUR_JUMPS[:, 0] / 3
    result = bs.segment(x, bandwidth=90, method="asymptotic")
    assert len(result.changes) == 4
    for change in result.changes:
        k = change.location
        reach = 1.5 * 11.033 * twin.local_variance(x, 90)[k - 90] / change.jump**2
        assert change.interval == (round(k - reach), round(k + reach))
        assert change.simultaneous_interval[0] < change.interval[0]


@pytest.mark.parametrize(
    ("n", "widths"), [(101, [4, 12]), (700, None), (2052, None), (9001, None), (6000, [250, 251])]
)
@in_doubles()
def test_scan_for_independent_noise_equals_the_twin(n, widths, instruction_set, rng):
    x = rng.uniform(size=n) + 0.3 * (np.arange(n) > n / 9)
    result = bs.segment(x, bandwidth=widths, method="permutation", n_resamples=19, rng=1)
    widths = widths or multiscale.default_bandwidths(n)
    grid = multiscale.grid(n, widths)
    rows = [x, *resamples(x, bs.Permutation(), 19, 1, stage=0)]
    expected = [multiscale.independent_scores(row, grid).max() for row in rows]
    np.testing.assert_allclose([result.statistic, *result.null_distribution], expected, atol=1e-8)


@ignore_drift
@pytest.mark.parametrize(("n", "count"), [(200, 1500), (1000, 400)])
@pytest.mark.parametrize("model", noise.PANEL)
def test_default_seldom_raises_a_false_alarm(model, n, count, rng):
    alarms = count_changes(noise.panel_noise(model, n, count, rng), rng) > 0
    assert_at_most(alarms, 0.065 if model == "arma" else 0.05)  # Two lags miss a little of it.


@ignore_drift
@pytest.mark.parametrize("method", ["sieve", "permutation"])
@pytest.mark.parametrize("name", noise.SIGNALS)
def test_the_changes_of_the_test_signals_are_counted_and_covered(name, method, rng):
    falls_short = (name, method) == ("teeth10", "permutation")
    data, changes = noise.signal(name, 1000 if falls_short else 200, rng)
    results = [bs.segment(x, method=method, n_resamples=199, rng=rng) for x in data.T]
    right = [len(result.changes) == len(changes) for result in results]
    # The shares of multiscale.localPrune in the R package mosum, which assumes independent noise.
    # The sieve has to learn that from the data, and may fall short by a tenth.
    peer = {"blocks": 0.53, "fms": 0.86, "mix": 0.29, "teeth10": 0.74, "stairs10": 0.95}[name]
    if falls_short:
        peer = 0.685  # The share of version 0.3.0 in 2,000 series.
    assert_at_least(right, peer if method == "permutation" else 0.9 * peer)
    low, high = np.transpose(
        [[c.interval for c in r.changes] for r in itertools.compress(results, right)], (2, 0, 1)
    )
    assert_at_least(((low <= changes) & (changes <= high)).ravel(), 0.95)


def test_default_finds_and_covers_four_jumps_in_persistent_noise(rng):
    results = [
        bs.segment(x, n_resamples=199, rng=rng)
        for x in (noise.ar1(0.7, 1000, 300, rng) + FOUR_JUMPS).T
    ]
    right = [len(result.changes) == 4 for result in results]
    assert_at_least(right, 0.92)
    for name, summarise in [("interval", np.ravel), ("simultaneous_interval", lambda a: a.all(1))]:
        ends = np.array(
            [[getattr(c, name) for c in r.changes] for r in results if len(r.changes) == 4]
        )
        covered = (ends[..., 0] <= FOUR_CHANGES) & (ends[..., 1] >= FOUR_CHANGES)
        assert_rate(summarise(covered), 0.95, 0.99)


@pytest.mark.parametrize("method", ["sieve", "permutation"])
class TestHardSeries:
    def test_gross_outliers_add_no_change_and_hide_none(self, method, rng):
        data = noise.ar1(0.5 * (method == "sieve"), 1000, 300, rng)
        data[[0, 77, 78, 310, 555, 999]] += np.array([40, -25, -30, 1e4, 12, -1e12])[:, None]
        assert_rate(count_changes(data, rng, method=method) > 0, 0, 0.05)
        assert_rate(count_changes(data + FOUR_JUMPS, rng, method=method) == 4, 0.93, 1)

    def test_both_edges_of_a_run_of_zeros_are_found(self, method, rng):
        data = rng.poisson(6, size=(500, 50))
        data[200:260] = 0
        found = bs.batch(bs.segment, data, method=method, n_resamples=199, rng=rng).locations
        assert all(np.abs(ks - edge).min() <= 3 for ks in found for edge in (200, 260))

    @pytest.mark.parametrize(("n", "location"), [(211, 8), (211, 103), (1000, 8), (211, 207)])
    def test_a_large_step_is_found_exactly(self, method, n, location, rng):
        data = noise.ar1(0.5 * (method == "sieve"), n, 40, rng) + noise.step(n, location, 12)
        found = bs.batch(bs.segment, data, method=method, n_resamples=199, rng=rng).locations
        assert all(location in locations for locations in found)

    def test_noise_free_steps_are_found_with_intervals_of_one_point(self, method):
        result = bs.segment(np.repeat([0.1, 0.7, 0.3, 1.1], [4000, 13, 987, 5000]), method=method)
        assert [c.simultaneous_interval for c in result.changes] == [
            (k, k) for k in (4000, 4013, 5000)
        ]

    def test_a_change_every_100_values(self, method, rng):
        x = rng.normal(size=20_000) + 2 * (np.arange(20_000) // 100 % 2)
        assert len(bs.segment(x, method=method, n_resamples=99, rng=1).changes) in range(199, 203)


def test_findings_agree_with_each_other(rng):
    x = noise.signal("fms", 1, rng)[0][:, 0]
    days = pd.date_range("2020-01-01", periods=len(x))
    result = bs.segment(pd.Series(x, days), rng=1)
    means = [part.mean() for part in np.split(x, result.locations)]
    np.testing.assert_allclose(
        result.fitted, np.repeat(means, np.diff([0, *result.locations, len(x)]))
    )
    frame = result.to_frame()
    np.testing.assert_allclose(frame.jump, np.diff(means))
    assert (frame.last_before == days[result.locations - 1]).all()
    assert (frame.interval_high_label == days[frame.interval_high - 1]).all()
    assert (frame.pvalue <= 0.05).all()
    ends = [
        "simultaneous_interval_low",
        "interval_low",
        "location",
        "interval_high",
        "simultaneous_interval_high",
    ]
    assert (np.diff(frame[ends], axis=1) >= 0).all()
    assert len(result.plot().patches) == len(frame) == 6


def test_intervals_can_be_skipped():
    result = bs.segment(bs.datasets.nile(), confidence_level=None, rng=1)
    assert [(change.last_before, change.interval) for change in result.changes] == [(1898, None)]
    assert "interval_low" not in result.to_frame()


def test_no_change_is_an_ordinary_empty_result():
    x = bs.datasets.nile()[28:]
    result = bs.segment(x, rng=1)
    assert (result.locations.tolist(), result.changes) == ([], ())
    assert list(result.to_frame()) == list(bs.segment(bs.datasets.nile()).to_frame())
    np.testing.assert_allclose(result.fitted, x.mean())
    assert "no change at the 5% level" in str(result)
    assert result.plot().get_title().startswith("Steady: no change")


def test_a_kernel_function_finds_nothing_in_flat_stretches():
    options = {"bandwidth": 10, "kernel": lambda t: 1 - t, "rule": bs.EtaRule(), "rng": 1}
    assert bs.segment(np.repeat([0, 1, 0.3], 100), **options).locations.tolist() == [100, 200]


def test_no_change_is_surer_than_the_whole_series():
    data = bs.simulate.ARMA(0.5).with_change(100, mean=1.2).sample(200, n_series=60, rng=1).values
    found = [r for r in bs.batch(bs.segment, data, n_resamples=199, rng=1) if r.changes]
    assert len(found) > 20
    assert all(change.pvalue >= r.pvalue for r in found for change in r.changes)
