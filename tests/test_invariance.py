import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import breakstat as bs
from breakstat._runtime.backend import instruction_sets
from calls import conclusions, every_procedure
from support import ignore_drift, in_doubles
from twins import noise

pytestmark = ignore_drift
quick = settings(max_examples=8)


@st.composite
def series(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n = draw(st.integers(60, 300))
    step = noise.step(n, draw(st.integers(10, n - 10)), draw(st.floats(0, 4)))
    return (noise.ar1(draw(st.floats(-0.6, 0.8)), n, 1, rng) + step)[:, 0]


def assert_same_conclusions(result, expected):
    pvalue, *places = conclusions(result)
    assert pvalue == pytest.approx(conclusions(expected)[0], rel=1e-6)
    assert places == list(conclusions(expected)[1:])


@every_procedure
@quick
@given(x=series(), shift=st.floats(-1e4, 1e4), exponent=st.integers(-150, 150))
def test_shift_and_scale(call, x, shift, exponent):
    assert_same_conclusions(call((x + shift) * 10.0**exponent), call(x))


@every_procedure
@quick
@given(x=series(), workers=st.integers(2, 7))
def test_thread_count(call, x, workers):
    options = {"n_resamples": 1201}  # Several chunks.
    assert call(x, workers=workers, **options) == call(x, workers=1, **options)


@every_procedure
@pytest.mark.parametrize("count", [3, 70])
def test_thread_count_in_a_batch(call, count, rng):
    data = rng.normal(size=(80, count))
    assert bs.batch(call, data, workers=3) == bs.batch(call, data, workers=1)


@every_procedure
@quick
@given(x=series())
def test_instruction_set(call, use_core, x):
    usual, results = [], []
    for name in instruction_sets():
        use_core(name)
        usual.append(call(x))
        with in_doubles():
            results.append(call(x))
    assert_same_conclusions(usual[0], usual[-1])
    if getattr(results[0], "null_distribution", None) is not None:
        np.testing.assert_allclose(
            results[0].null_distribution, results[-1].null_distribution, 1e-7
        )


@pytest.mark.parametrize(
    "test",
    [
        lambda x: bs.cusum_test(x, n_resamples=1),
        lambda x: bs.cusum_test(x, statistic="sum", gamma=0.4, trim=0.1, n_resamples=1),
        lambda x: bs.mosum_test(x, 9, kernel="arch", method="asymptotic"),
        lambda x: bs.distribution_test(x, method="block", n_resamples=1),
        lambda x: bs.distribution_test(x, statistic="ks", method="block", n_resamples=1),
    ],
)
@given(x=series())
def test_reversal_mirrors_the_path(test, x):
    forward, backward = test(x), test(x[::-1])
    assert backward.statistic == pytest.approx(forward.statistic)
    np.testing.assert_allclose(backward.path[::-1], forward.path, atol=1e-9)
