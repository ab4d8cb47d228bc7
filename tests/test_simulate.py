import re

import numpy as np
import pytest
from scipy import stats

from breakstat import simulate
from breakstat.simulate import ARMA, GARCH, Channels, MarkovSwitching, Piecewise, ThresholdAR
from support import assert_rate
from twins import autoregression, noise


def draw(model, n, count=20_000):
    return model.sample(n, n_series=count, rng=1).values


def assert_same_law(ours, theirs):
    assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize(
    ("options", "law"),
    [
        ({}, stats.norm()),
        ({"mean": 3, "scale": 2}, stats.norm(3, 2)),
        ({"innovations": "laplace"}, stats.laplace(scale=np.sqrt(0.5))),
        ({"innovations": "t", "df": 4}, stats.t(4, scale=np.sqrt(0.5))),
        ({"innovations": "t", "df": 1.5}, stats.t(1.5)),
        ({"innovations": "cauchy"}, stats.cauchy()),
    ],
)
def test_innovations_have_their_law_also_in_the_tails(options, law):
    values = ARMA(**options)(2_000_000, 1)
    assert stats.kstest(values[:200_000], law.cdf).pvalue > 1e-4
    assert_rate(values > law.isf(1e-4), 1e-4)


@pytest.mark.parametrize(
    ("model", "twin"),
    [
        (ARMA(0.9), lambda rng: noise.panel_noise("ar0.9", 9, 5000, rng)),
        (ARMA(0.8, -0.4), lambda rng: noise.panel_noise("arma", 9, 5000, rng)),
        (ARMA([1, -0.5]), lambda rng: noise.panel_noise("ar2", 9, 5000, rng)),
        (ARMA(ma=0.8), lambda rng: noise.panel_noise("ma0.8", 9, 5000, rng)),
        (ARMA(0.5, innovations="t", df=3), lambda rng: noise.panel_noise("t3", 9, 5000, rng)),
        (GARCH(0.05, 0.1, 0.85), lambda rng: noise.panel_noise("garch", 9, 5000, rng)),
        (
            ThresholdAR(-0.1, [-0.2, 0.1]),
            lambda rng: autoregression.simulate("TAR1", 5000, rng)[:, 0],
        ),
    ],
)
def test_the_first_values_have_the_law_of_a_twin_after_its_burn_in(model, twin, rng):
    ours, theirs = draw(model, 3), twin(rng)
    for feature in (lambda x: x[0], lambda x: x[0] * x[1], lambda x: x[0] * x[2]):
        assert_same_law(feature(ours), feature(theirs))


def test_threshold_and_arch_recursions_leave_independent_innovations():
    x = ThresholdAR(0.7, [-0.5, 0.2], threshold=0.5)(50_000, 1)
    errors = x[2:] - np.where(x[1:-1] > 0.5, -0.5 * x[1:-1] + 0.2 * x[:-2], 0.7 * x[1:-1])
    y = GARCH(0.3, 0.7)(50_000, 1)
    for values in (errors, y[1:] / np.sqrt(0.3 + 0.7 * y[:-1] ** 2)):
        assert stats.kstest(values, "norm").pvalue > 1e-4


def test_changes_of_mean_and_scale_apply_at_once():
    base = ARMA(0.5)
    sample = base.with_epidemic(0.25, 30, mean=4, scale=3).sample(50, rng=1)
    assert sample.changes.tolist() == [12, 30]
    expected = base(50, 1)
    expected[12:30] = 4 + 3 * expected[12:30]
    np.testing.assert_allclose(sample.values, expected)


def test_new_dynamics_carry_on_unless_the_regime_restarts():
    regimes = [ARMA(), ARMA(0.8)]
    carried, restarted = (draw(Piecewise(regimes, [5], restart=flag), 8) for flag in (False, True))
    np.testing.assert_allclose(np.cov(carried[4:6]), [[1, 0.8], [0.8, 1.64]], atol=0.06)
    np.testing.assert_allclose(np.cov(restarted[4:6]), [[1, 0], [0, 1 / 0.36]], atol=0.1)


def test_markov_chain_is_stationary_and_reports_its_switches():
    model = MarkovSwitching([ARMA(scale=0), ARMA(mean=1, scale=0)], [[0.9, 0.1], [0.3, 0.7]])
    values, changes = Channels(model, 2).sample(30, n_series=5000, rng=1)
    states = values[:, 0]
    np.testing.assert_array_equal(values[:, 1], states)
    assert_rate(states[0] == 1, 0.25)
    assert_rate(states[1:][states[:-1] == 1] == 0, 0.3)
    for x, found in zip(states.T, changes, strict=True):
        np.testing.assert_array_equal(1 + np.flatnonzero(np.diff(x)), found)


def test_channels_share_only_the_common_term():
    values = draw(Channels(ARMA(0.5), 2, common_variance=0.3), 1)[0]
    np.testing.assert_allclose(np.cov(values) * 0.75, [[1.3, 0.3], [0.3, 1.3]], atol=0.05)


@pytest.mark.parametrize("name", noise.SIGNALS)
def test_signals_have_their_published_shape(name):
    lengths, means, deviation = noise.SIGNALS[name]
    values, changes = simulate.signal(name).sample(rng=1)
    assert changes.tolist() == np.cumsum(lengths)[:-1].tolist()
    assert stats.kstest((values - np.repeat(means, lengths)) / deviation, "norm").pvalue > 1e-4


def test_a_series_depends_only_on_the_seed_and_its_number():
    model = GARCH(0.1, 0.3)
    many = model.sample(20, n_series=500, rng=1, workers=3).values
    np.testing.assert_array_equal(
        many[:, :9], model.sample(20, n_series=9, rng=1, workers=1).values
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ARMA(1), "ar=(1.0,) is not stationary"),
        (lambda: ARMA([0.5, np.nan]), "ar=nan must lie in"),
        (lambda: ARMA(innovations="t"), "df=None does not go with"),
        (lambda: GARCH(1, 0.5, 0.5), "alpha + beta=1.0 is not stationary"),
        (lambda: ARMA().with_change(60, mean=1)(50), "at=(60,) does not fit a series of 50"),
        (lambda: Piecewise([ARMA()], [3]), "must list the 0 changes"),
        (lambda: MarkovSwitching([ARMA()], [[0.5]]), "that sum to 1"),
        (lambda: ARMA()(), "n=None needs a model with a length of its own"),
        (lambda: ARMA().sample(10**6, n_series=10**6), "n_series=1000000 is past the limit"),
    ],
)
def test_bad_models_are_refused(make, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        make()


def test_markov_switching_starts_in_the_law_of_the_mixture():
    regimes = [ARMA(), ARMA(0.95), ARMA(-0.5)]
    model = MarkovSwitching(regimes, [[0.3, 0.6, 0.1], [0.1, 0.5, 0.4], [0.6, 0.1, 0.3]])
    values = model.sample(50, n_series=40_000, rng=1).values
    assert_rate(np.abs(values[0]) > np.abs(values[-1]), 0.5)
    assert values[0].var() == pytest.approx(values[-1].var(), rel=0.05)


def test_a_model_that_overflows_warns():
    with pytest.warns(UserWarning, match="explodes"):
        GARCH(1, 0.5, 0.4, innovations="cauchy")(3000, 1)


@pytest.mark.parametrize(
    ("place", "shared"), [("inside", [2 / 0.64, 1.2 / 0.64]), ("after", [2, 0])]
)
def test_common_term_has_memory_only_inside_the_recursion(place, shared):
    model = Channels(ARMA(0.6), 2, common_variance=2, common_term=place)
    first, second = model(200_000, rng=1).T
    products = [np.mean(first * second), np.mean(first[1:] * second[:-1])]
    np.testing.assert_allclose(products, shared, atol=0.07)
