"""Scores in place of the values, in every procedure that takes them."""

import pickle
from functools import partial

import numpy as np
import pytest
from scipy import stats

import breakstat as bs
from support import assert_rate, ignore_drift
from twins import mosum as twin

CALLS = {
    "cusum": bs.cusum_test,
    "mosum": partial(bs.mosum_test, bandwidth=20),
    "segment": partial(bs.segment, method="block"),
    "one bandwidth": partial(bs.segment, bandwidth=20),
}
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@pytest.fixture
def x(rng):
    """With ties and heavy tails."""
    return np.round(rng.standard_t(2, 200) + 2.5 * (np.arange(200) >= 120), 1)


def savage(u):
    return -np.log(1 - u)


def by_hand(x, scores):
    if isinstance(scores, str):
        return twin.scores(x, scores)
    if isinstance(scores, bs.MScores):
        return np.tanh((x - np.median(x)) / stats.median_abs_deviation(x, scale="normal"))
    untied = scores(stats.rankdata(x, "ordinal") / (len(x) + 1))
    return np.array([untied[x == value].mean() for value in x])


@ignore_drift
@every_call
@pytest.mark.parametrize(
    "scores", ["rank", "normal", "sign", "huber", savage, bs.MScores(np.tanh)], ids=range(6)
)
def test_procedure_analyses_the_twins_scores(x, call, scores):
    call = partial(call, period=None, n_resamples=99, rng=1)
    result, expected = call(x, scores=scores), call(by_hand(x, scores))
    np.testing.assert_allclose(result.path, expected.path, rtol=1e-5, atol=1e-5)
    assert result.pvalue == expected.pvalue


@every_call
def test_normal_quantiles_give_the_normal_scores(x, call):
    given, named = (call(x, scores=s, n_resamples=99, rng=1) for s in (stats.norm.ppf, "normal"))
    np.testing.assert_allclose(given.path, named.path, atol=1e-8)


def test_segment_reports_the_levels_of_the_values(x):
    result = bs.segment(x, scores="rank", rng=1)
    (change,) = result.changes
    assert change.interval[0] <= 120 <= change.interval[1]
    assert change.jump == pytest.approx(2.5, abs=0.6)


@pytest.mark.parametrize("options", [{}, {"bandwidth": 20}, {"period": 12}], ids=str)
def test_an_outlier_spoils_neither_the_jump_nor_the_filters(options, rng):
    x = 50 + rng.normal(size=200) + 3 * (np.arange(200) >= 100)
    x[20] = 1e6
    (change,) = bs.segment(x, scores="rank", min_jump=1, min_share=0.1, rng=1, **options).changes
    assert (change.mean_before, change.mean_after) == pytest.approx((50, 53), abs=0.4)


@ignore_drift
@pytest.mark.parametrize("scores", [lambda u: (u - 0.5) ** 2, bs.MScores(np.abs)])
def test_scores_that_differ_only_by_rounding_show_no_change(scores):
    for half in (20, 25, 30, 40, 100):
        assert bs.cusum_test(np.repeat([0, 1], half), scores=scores, n_resamples=19).pvalue == 1


@ignore_drift
@pytest.mark.parametrize("procedure", [bs.cusum_test, bs.segment])
def test_ranks_hold_the_level_and_find_a_change_in_cauchy_noise(procedure):
    noise = bs.simulate.ARMA(0.3, innovations="cauchy")
    calm, changed = (
        bs.batch(
            procedure,
            model.sample(200, n_series=count, rng=1).values,
            scores="rank",
            n_resamples=99,
            rng=1,
        )
        for model, count in [(noise, 1000), (noise.with_change(0.5, mean=3), 200)]
    )
    assert_rate(calm.pvalue <= 0.05, 0.02, 0.06)
    assert_rate(changed.pvalue <= 0.05, 0.8, 1)


@pytest.mark.parametrize("scores", [lambda u: u**2, bs.MScores(lambda z: z / (1 + z**2))])
def test_batch_with_a_function_pickles_and_repeats_the_single_call(x, scores):
    result = bs.batch(bs.cusum_test, np.column_stack([x, -x]), scores=scores, rng=1)
    assert pickle.loads(pickle.dumps(result))[0] == bs.cusum_test(x, scores=scores, rng=1)


@pytest.mark.parametrize(
    ("call", "scores", "message"),
    [
        (bs.cusum_test, "ranks", "a function of rank"),
        (bs.cusum_test, lambda u: 1, "is 1 everywhere"),
        (bs.cusum_test, lambda u: np.log(u - 0.5), "must be finite"),
        (partial(bs.cusum_test, long_run_variance=1), "rank", "have their own variance"),
        (partial(bs.segment, bandwidth=9, variance=1), "rank", "have their own variance"),
        (partial(bs.segment, trend="piecewise"), "rank", "does not apply beside trend='piecewise'"),
    ],
)
def test_bad_scores_are_refused(x, call, scores, message):
    with pytest.raises(ValueError, match=message):
        call(x, scores=scores)
