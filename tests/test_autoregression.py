import pickle
from functools import partial

import matplotlib.cbook
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from scipy.signal import lfilter

import breakstat as bs
from support import assert_rate, ignore_drift, resamples, simulated_limit
from twins import autoregression as twin
from twins import noise

alternatives = pytest.mark.parametrize("alternative", ["single", "epidemic"])
statistics = pytest.mark.parametrize("statistic", ["max", "sum"])


@pytest.fixture
def x(rng):
    """Three channels, of which the second changes its dynamics in 200 ... 350."""
    values = rng.normal(size=(500, 3))
    values[200:350, 1] = lfilter([0.6], [1, -0.8], values[200:350, 1])
    return values


def drawn_rows(method, rows, n, count, seed):
    """The row numbers that the pair bootstrap draws: n of them, out of `rows`."""
    return resamples(np.arange(rows), method, count, seed, n).astype(int)


@ignore_drift
@alternatives
@statistics
@pytest.mark.parametrize("covariance", ["parametric", "long-run"])
@pytest.mark.parametrize("baseline", [None, 45])
def test_observed_and_resampled_statistics_equal_the_twin(
    alternative, statistic, covariance, baseline, instruction_set, rng
):
    for n, channels, order, lags, search in [
        (60, 1, 1, 1, None),
        (97, 1, 6, 2, (40, 90)),
        (101, 3, 3, 3, None),
        (131, 2, 5, 5, (20, 128)),
    ]:
        x = noise.arma(rng.normal(size=(300 + n, channels)), [0.3], [0.7]) + 5
        weight = (lambda t: (1 - t) ** -0.25) if alternative == "single" and search else None
        options = {"tested_lags": lags, "alternative": alternative, "statistic": statistic}
        options |= {
            "covariance": covariance,
            "baseline": baseline,
            "search": search,
            "weight": weight,
        }
        expected = twin.Test(x, order, **options)
        for method, length in [(bs.Bootstrap(), 1), (bs.BlockBootstrap(4), 4)]:
            result = bs.autoregression_test(
                x, order, method=method, n_resamples=5, rng=1, **options
            )
            assert result.statistic == pytest.approx(expected.value, 1e-9)
            assert [result.location, result.end][: len(expected.locations)] == expected.locations
            assert (
                np.nanmax(result.path)
                == pytest.approx(expected.values.max())
                == result.path[result.location]
            )
            rows = drawn_rows(method, (baseline or n) - order, n - order, 5, 1)
            np.testing.assert_allclose(
                result.null_distribution, [expected.resampled(r, length) for r in rows], 1e-8
            )


@pytest.mark.parametrize("channels", [1, 2, 12])
def test_pruned_epidemic_maximum_equals_the_full_search(channels, instruction_set, rng):
    for n in (23, 64, 150, 333):
        x = rng.standard_t(3, size=(n, channels))
        expected = twin.Test(x, 1, 1, "epidemic", "max", "parametric", None, None, None)
        result = bs.autoregression_test(x, 1, alternative="epidemic", n_resamples=12, rng=1)
        assert [result.location, result.end] == expected.locations
        rows = drawn_rows(bs.Bootstrap(), n - 1, n - 1, 12, 1)
        np.testing.assert_allclose(
            result.null_distribution, [expected.resampled(r, 1) for r in rows], 1e-10
        )


def test_simulated_limits_match_known_ones(rng):
    def limit(channels, **options):
        result = bs.autoregression_test(
            rng.normal(size=(100, channels)), 1, method="asymptotic", **options
        )
        return simulated_limit(result)

    def kiefer_tail(r):  # Kiefer (1959), for two dimensions.
        zeros = special.jn_zeros(0, 50)
        return 1 - 2 / r**2 * np.sum(np.exp(-(zeros**2) / (2 * r**2)) / special.j1(zeros) ** 2)

    assert_rate(limit(1) > stats.kstwobign.isf(0.05), 0.05)
    assert_rate(limit(2) > optimize.brentq(lambda r: kiefer_tail(r) - 0.05, 1, 3), 0.05)
    assert_rate(limit(1, statistic="sum") > 0.46136, 0.05)
    # The 5% points of Kuiper's and of Watson's statistic (Stephens 1970).
    assert_rate(limit(1, alternative="epidemic") > 1.747, 0.05)
    assert_rate(limit(1, alternative="epidemic", statistic="sum") > 0.187, 0.05)


@pytest.mark.parametrize("baseline", [None, 250])
@pytest.mark.parametrize("model", ["AR4", "AR5", "AR6", "TAR1", "AR8", "ARMAZ5"])
def test_default_holds_its_level_in_the_thesis_setting(model, baseline, rng):
    data = twin.simulate(model, 400 if model in ("AR8", "ARMAZ5") else 1500, rng)
    result = bs.batch(
        bs.autoregression_test, data, baseline=baseline, n_resamples=59, rng=rng, **twin.SETTING
    )
    # A covariance from 250 values is noisy, and so the test with a baseline is a little liberal.
    assert_rate(result.pvalue <= 0.05, 0.035, 0.065 if baseline else 0.05)


def test_order_is_chosen_for_each_series(rng):
    data = np.stack(
        [noise.arma(rng.normal(size=(2300, 6)), ar) for ar in ([0.5], [0.3, 0, 0.4])], -1
    )
    result = bs.batch(bs.autoregression_test, data, n_resamples=9, rng=1)
    assert result.order.tolist() == [1, 3]
    assert result[1] == bs.batch(bs.autoregression_test, data, order=3, n_resamples=9, rng=1)[1]
    assert bs.autoregression_test(data[..., 0], tested_lags=2, n_resamples=9).order == 2


@ignore_drift
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_a_baseline_of_250_gets_the_orders_of_section_4_2(criterion, rng):
    orders = range(9, 18)
    data = np.stack(
        [noise.arma(rng.normal(size=(812, 2)), [0] * (p - 1) + [0.7]) for p in orders], -1
    )
    found = bs.batch(bs.autoregression_test, data, order=criterion, baseline=250, n_resamples=1)
    expected = [twin.best_order(x[:250], 17, criterion) for x in np.moveaxis(data, -1, 0)]
    assert found.order.tolist() == expected
    assert (found.order >= orders).all()


@ignore_drift
@pytest.mark.parametrize("model", ["AR4", "AR5", "AR6", "TAR1", "AR8", "Order 9"])
def test_level_holds_with_the_order_chosen_on_a_baseline(model, rng):
    data = twin.simulate(model, 300 if model == "AR8" else 1000, rng)
    options = twin.SETTING | {"order": "aic", "baseline": 250}
    result = bs.batch(bs.autoregression_test, data, n_resamples=39, rng=rng, **options)
    assert_rate(result.pvalue <= 0.05, 0.05)


def test_the_highest_order_gets_a_warning_and_a_caution(rng):
    data = noise.arma(rng.normal(size=(812, 3)), [0] * 16 + [0.7])
    data[:, 0] = noise.ar1(0.5, 512, 1, rng)[:, 0]
    options = {"baseline": 250, "n_resamples": 99, "rng": 1}
    with pytest.warns(bs.BreakstatWarning, match="order 17, the highest"):
        assert "highest that was tried" in str(bs.autoregression_test(data[:, 1], **options))
    with pytest.warns(bs.BreakstatWarning, match="2 of 3 series .* first for series 1") as caught:
        result = bs.batch(bs.autoregression_test, data, **options)
    assert len(caught) == 1
    assert ["highest" in str(each) for each in result] == [False, True, True]
    assert "highest" not in str(result)
    for given in ({"order": 17}, {"tested_lags": [17]}):
        assert "highest" not in str(bs.autoregression_test(data[:, 1], **given, **options))


@ignore_drift
@pytest.mark.parametrize("kind", noise.SPARSE)
@pytest.mark.parametrize(("rate", "n"), [(0.01, 2000), (0.03, 500), (0.1, 100), (0.5, 100)])
def test_default_holds_its_level_on_rare_events(kind, rate, n, rng):
    data = noise.SPARSE[kind](rate, n, 300, rng)
    result = bs.batch(bs.autoregression_test, data, n_resamples=39, rng=rng)
    assert_rate(result.pvalue <= 0.05, 0, 0.05)


@ignore_drift
@pytest.mark.parametrize("options", [{"method": "asymptotic"}, {"baseline": 250}])
def test_limit_and_baseline_caution_where_rare_events_mislead_them(options, rng):
    test = partial(bs.batch, bs.autoregression_test, order=2, n_resamples=39, rng=1, **options)
    rare = test(noise.events(0.03, 500, 200, rng))
    cautioned = ["rare events" in str(rare[j]) for j in np.flatnonzero(rare.pvalue <= 0.05)]
    assert_rate(cautioned, 0.9, 1)
    assert not any("rare events" in str(each) for each in test(rng.normal(size=(500, 100))))


@alternatives
@statistics
def test_shares_name_the_channel_that_changed(alternative, statistic, x):
    frame = pd.DataFrame(x, columns=["C3", "Cz", "C4"], index=pd.RangeIndex(1000, 1500))
    result = bs.autoregression_test(frame, 1, alternative=alternative, statistic=statistic, rng=1)
    assert sum(result.channel_shares.values()) == pytest.approx(1)
    assert max(frame, key=result.channel_shares.get) == "Cz"
    assert "Cz: " in str(result)
    assert [label.get_text() for label in result.plot().get_yticklabels()] == list(frame)
    if alternative == "epidemic":
        assert (result.location, result.end) == pytest.approx((200, 350), abs=25)
        assert (result.last_before_end, result.first_after_end) == (
            999 + result.end,
            1000 + result.end,
        )


def test_channels_on_very_different_scales_give_the_same_answer(x):
    plain, scaled = (
        bs.autoregression_test(y, rng=1) for y in (x, x * [1e-150, 1, 1e150] + [0, 1e6, 0])
    )
    assert (scaled.pvalue, scaled.location) == (plain.pvalue, plain.location)
    assert scaled.channel_shares == pytest.approx(plain.channel_shares)


@ignore_drift
@pytest.mark.parametrize("covariance", ["parametric", "long-run"])
def test_constant_predictable_and_duplicated_channels_are_handled(covariance, x):
    options = {"order": 3, "covariance": covariance, "n_resamples": 999, "rng": 1}
    plain = bs.autoregression_test(x, **options)
    frame = pd.DataFrame(x).assign(flat=7.0, hum=np.sin(np.arange(500)))
    padded = bs.autoregression_test(frame, **options)
    assert (padded.statistic, padded.pvalue) == pytest.approx((plain.statistic, plain.pvalue))
    assert "perfectly predictable: channel 'flat', 'hum'" in str(padded)
    doubled = bs.autoregression_test(np.hstack([x, x]), **options)
    assert (doubled.statistic, doubled.pvalue) == pytest.approx((2 * plain.statistic, plain.pvalue))


def test_a_channel_that_is_dead_in_the_baseline_is_refused_by_name(x):
    trials = np.stack([x, x], -1)
    trials[:120, 2, 1] = 3
    with pytest.raises(ValueError, match="Channel 'C4' is constant or perfectly predictable"):
        bs.autoregression_test(
            pd.DataFrame(trials[..., 1], columns=["C3", "Cz", "C4"]), baseline=100
        )
    with pytest.warns(bs.BreakstatWarning, match="series 1: Channel 2 is constant"):
        assert np.isnan(bs.batch(bs.autoregression_test, trials, baseline=100).pvalue).tolist() == [
            False,
            True,
        ]


def test_search_and_baseline_refer_to_the_input_when_values_are_omitted(x):
    options = {"order": 2, "n_resamples": 99, "rng": 1}
    clean = bs.autoregression_test(x, search=(150, 400), baseline=150, **options)
    holed = np.insert(x, [5, 5, 5], [0, np.nan, 0], axis=0)
    options |= {"search": (153, 403), "baseline": 153, "nan_policy": "omit"}
    for result in (
        bs.autoregression_test(holed, **options),
        bs.batch(bs.autoregression_test, holed[..., None], **options)[0],
    ):
        assert (result.statistic, result.location) == (clean.statistic, clean.location + 3)


def test_the_join_of_two_differently_filtered_stretches_of_an_eeg_is_found():
    with matplotlib.cbook.get_sample_data("eeg.dat") as file:
        eeg = np.frombuffer(file.read()).reshape(800, 4)
    joined = np.vstack([eeg[:400], lfilter([1, -0.7], [1], eeg, axis=0)[400:]])
    result = bs.autoregression_test(joined, n_resamples=999, rng=1)
    assert result.pvalue <= 0.01
    assert result.location == pytest.approx(400, abs=20)


def test_many_trials_give_a_table_and_both_pictures(x, rng):
    trials = x[..., None] + 0.3 * rng.normal(size=(500, 3, 12))
    result = bs.batch(
        bs.autoregression_test, trials, order=1, alternative="epidemic", n_resamples=199, rng=1
    )
    assert result.to_frame().filter(like="share_").mean().idxmax() == "share_1"
    times, density = result.plot().lines[-1].get_data()
    assert times[np.argmax(density)] == pytest.approx(200, abs=25)
    np.testing.assert_array_equal(
        result.plot_duration().lines[0].get_ydata(), result.end - result.location
    )


def test_a_spike_at_the_end_of_the_baseline_is_fitted(rng):
    x = 1e-10 * rng.normal(size=200)
    x[99:101] = 1, -1
    assert np.isfinite(bs.autoregression_test(x, 2, baseline=100, n_resamples=9).statistic)


def test_long_run_covariance_splits_at_its_own_estimate(rng):
    """(2.26) and (2.25) often disagree under a misspecified model."""
    for x in noise.arma(rng.normal(size=(noise.BURN_IN + 200, 20)), (0.3,), (0.8, 0.5)).T:
        x = x[-200:, None]
        expected = twin.Test(x, 2, 2, "single", "max", "long-run", None, None, None)
        result = bs.autoregression_test(x, 2, covariance="long-run", n_resamples=1, rng=1)
        assert result.statistic == pytest.approx(expected.value, rel=1e-9)


def test_a_channel_that_is_left_out_adds_no_dimension_to_the_limit(rng):
    x = rng.normal(size=(300, 2, 2))
    x[:, 1, 0] = 7.0
    alone = bs.autoregression_test(x[:, 0, 0], 1, method="asymptotic")
    both = bs.batch(bs.autoregression_test, x, order=1, method="asymptotic")
    assert both.pvalue[0] == both[0].pvalue == alone.pvalue
    assert both[0].critical_value() == alone.critical_value() < both[1].critical_value()


def test_a_window_given_as_a_weight_has_the_limit_of_that_search(rng):
    x = rng.normal(size=5002)
    test = partial(bs.autoregression_test, x, 2, statistic="sum", method="asymptotic")
    by_weight = test(weight=lambda t: (t >= 0.49) & (t <= 0.51))
    assert by_weight.critical_value() == pytest.approx(
        test(search=(2452, 2552)).critical_value(), rel=0.02
    )


def test_standardised_maximum_of_many_scores_is_cautioned_or_holds_its_level(rng):
    x = rng.normal(size=(512, 4, 600))
    test = partial(bs.batch, bs.autoregression_test, x, order=2, gamma=0.5, method="asymptotic")
    whole, inner = test(), test(search=(100, 412))
    assert "rejects too often" in str(whole[0])
    assert np.median(whole.pvalue) > 0.1
    assert "Caution" not in str(inner[0])
    assert_rate(inner.pvalue <= 0.05, 0.02, 0.06)


def test_channels_with_one_name_keep_their_shares(x):
    result = bs.autoregression_test(pd.DataFrame(x, columns=list("aab")), 1, n_resamples=19)
    assert list(result.channel_shares) == ["a (0)", "a (1)", "b"]
    assert sum(result.channel_shares.values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": 1000}, "baseline=1000 does not fit"),
        ({"search": (46, 53)}, r"search=\(46, 53\) holds only missing"),
        ({"tested_lags": 30}, "tested_lags=30 does not fit"),
    ],
)
def test_errors_quote_the_users_values_although_some_are_omitted(options, message, rng):
    x = rng.normal(size=100)
    x[45:55] = np.nan
    with pytest.raises(ValueError, match=message):
        bs.autoregression_test(x, nan_policy="omit", **options)


def test_a_batch_pickles_although_its_weight_does_not(x):
    result = bs.batch(
        bs.autoregression_test, x, order=1, weight=lambda t: 1 + t, method="asymptotic"
    )
    assert pickle.loads(pickle.dumps(result))[0] == result[0]
