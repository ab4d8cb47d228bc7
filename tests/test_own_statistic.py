"""`resampling_test`, `resample` and `block_length`."""

import ctypes
import pickle
import sys
import threading
from functools import partial

import numba
import numpy as np
import pytest
from arch.bootstrap import optimal_block_length
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import breakstat as bs
from calls import IN_TIME
from support import assert_at_least, assert_rate, ignore_drift, in_doubles
from twins import noise

pytestmark = ignore_drift
every_method = pytest.mark.parametrize("method", [*IN_TIME, "frequency"])
compiled = numba.cfunc("float64(CPointer(float64), int64)")
CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int64)
own_test = partial(bs.resampling_test, n_resamples=199, rng=1)


def cusum(x):
    return np.abs(x.cumsum(axis=0)[:-1]).max(axis=0) / np.sqrt(len(x))


@compiled
def compiled_cusum(x, n):
    total = largest = 0.0
    for t in range(n - 1):
        total += x[t]
        largest = max(largest, abs(total))
    return largest / np.sqrt(n)


@pytest.fixture
def x(rng):
    return 50 + 3 * (noise.ar1(0.5, 101, 1, rng) + noise.step(101, 60, 0.7))[:, 0]


@every_method
@pytest.mark.parametrize(
    ("statistic", "vectorized"),
    [
        (cusum, False),
        (cusum, True),
        (compiled_cusum, False),
        (CALLBACK(lambda x, n: cusum(np.array(x[:n]))), False),
    ],
    ids=["plain", "vectorized", "numba", "ctypes"],
)
def test_a_plain_cusum_repeats_cusum_test(x, method, statistic, vectorized):
    with in_doubles():
        ours = bs.cusum_test(x, method=method, period=None, n_resamples=199, rng=1)
    own = own_test(x, statistic, method=method, vectorized=vectorized, workers=2)
    assert (own.pvalue, own.method) == (ours.pvalue, ours.method)
    assert own.statistic == pytest.approx(ours.statistic)
    np.testing.assert_allclose(own.null_distribution, ours.null_distribution, 1e-9)


def test_without_studentising_a_permutation_test_matches_scipy_exactly_enumerated():
    x = np.array([3.0, 0.1, 1, 1, 7, 2.2, 9, 4])

    def gap(x):
        assert sorted(x) == [0.1, 1, 1, 2.2, 3, 4, 7, 9]
        return x[4:].mean() - x[:4].mean()

    exact = stats.permutation_test(
        (x[4:], x[:4]), lambda a, b: a.mean() - b.mean(), alternative="greater"
    ).pvalue
    found = own_test(x, gap, method="permutation", studentise=False, n_resamples=9999)
    assert found.statistic == gap(x)
    assert found.pvalue == pytest.approx(exact, abs=3.5 * np.sqrt(exact / 9999))


@pytest.mark.parametrize("name", ["iid", "ar0.8", "ma-0.5", "garch"])
def test_level_of_another_statistic(rng, name):
    def spread(x):
        return x.cumsum(axis=0).std(axis=0)

    data = noise.panel_noise(name, 200, 600, rng)
    found = bs.batch(own_test, data, statistic=spread, vectorized=True, n_resamples=99)
    assert_rate(found.pvalue <= 0.05, 0.03, 0.075)


def test_channels_keep_their_dependence_and_their_layout(rng):
    def pooled(x):
        return (cusum(x) ** 2).sum(axis=0)

    @compiled
    def second(x, n):
        return x[n]

    data = noise.ar1(0.5, 150, 1200, rng).reshape(150, 3, 400)
    data[:, 1:] += 2 * data[:, :1]
    run = partial(bs.batch, own_test, statistic=pooled, vectorized=True, n_resamples=99)
    assert_rate(run(data).pvalue <= 0.05, 0.03, 0.075)
    assert_at_least(run(data + noise.step(150, 75, 4)[..., None]).pvalue <= 0.05, 0.9)
    one = data[..., 0]
    np.testing.assert_allclose(
        *(own_test(one, pooled, vectorized=v).null_distribution for v in (False, True))
    )
    assert own_test(one, second) == own_test(one, lambda x: x[0, 1])


@given(shift=st.floats(-1e4, 1e4), exponent=st.integers(-100, 100), workers=st.integers(1, 5))
def test_unit_offset_and_threads_change_nothing(shift, exponent, workers):
    x = np.sin(np.arange(80.0) ** 2)
    moved = own_test((x + shift) * 10.0**exponent, compiled_cusum, workers=workers)
    assert moved.pvalue == own_test(x, compiled_cusum, workers=1).pvalue


def test_python_stays_on_the_calling_thread_and_blocks_stay_small(x):
    seen = []

    def statistic(block):
        seen.append((threading.get_ident(), block))
        return cusum(block)

    found = own_test(x, statistic, vectorized=True, n_resamples=5000, workers=4)
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert max(block.size for _, block in seen) < 100_000
    np.testing.assert_array_equal(
        np.hstack([cusum(b) for _, b in seen[1:]]), found.null_distribution
    )


@pytest.mark.parametrize("kind", ["plain", "vectorized", "numba", "ctypes"])
@pytest.mark.parametrize("raises", [True, False])
def test_a_failure_names_the_resample(kind, raises):
    x, options = np.arange(50.0), {"method": "permutation", "studentise": False, "workers": 2}
    first = np.argmax(own_test(x, lambda x: x[0], **options).null_distribution == 7)

    def fragile(x, n=0):
        if raises and x[0] == 7:
            raise ZeroDivisionError("seven")
        return np.nan if x[0] == 7 else x[0]

    statistic = {
        "plain": lambda: fragile,
        "vectorized": lambda: lambda block: [fragile(x) for x in block.T],
        "numba": lambda: compiled(fragile),
        "ctypes": lambda: CALLBACK(fragile),
    }[kind]()
    hook, cause = sys.unraisablehook, "ZeroDivisionError: seven" if raises else "NaN"
    with pytest.raises(ValueError, match=rf"resample {first} ") as caught:
        own_test(x, statistic, vectorized=kind == "vectorized", **options)
    assert cause in str(caught.value)
    assert sys.unraisablehook is hook


@pytest.mark.parametrize(
    ("statistic", "options", "message"),
    [
        (3, {}, "must be a function"),
        (lambda x: x, {}, "on the data.*one real number"),
        (lambda x: None, {}, "returned None"),
        (lambda x: 1.0, {"vectorized": True}, "for each column"),
        (cusum, {"method": "asymptotic"}, "does not apply"),
        (compiled_cusum, {"vectorized": True}, "compiled"),
        (numba.cfunc("float64(float64)")(lambda x: x), {}, r"signature c_double\(c_double\)"),
        (ctypes.CDLL(None).abs, {}, "restype"),
        (CALLBACK(), {}, "null pointer"),
    ],
)
def test_bad_statistics_are_refused(x, statistic, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        own_test(x, statistic, **options)


def test_ctrl_c_in_a_statistic_is_not_swallowed(x):
    def interrupt(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        own_test(x, interrupt)


def test_a_constant_series_an_infinite_statistic_and_a_nested_call(x):
    assert own_test(np.ones(30), cusum).pvalue == own_test(x, lambda x: np.inf).pvalue == 1
    nested = own_test(x, lambda x: bs.cusum_test(x, method="asymptotic", period=None).statistic)
    assert nested.pvalue == pytest.approx(own_test(x, cusum).pvalue, abs=0.01)


def test_one_failure_does_not_stop_a_batch_and_a_pickle_opens(rng):
    data = rng.normal(size=(40, 3))
    data[0, 1] = 100
    with pytest.warns(bs.BreakstatWarning, match="series 1.*NaN on the data"):
        found = bs.batch(
            own_test, data, statistic=lambda x: np.nan if x[0] > 4.9 else x[1], method="permutation"
        )
    assert found[2].pvalue == found.pvalue[2]
    loaded = pickle.loads(pickle.dumps(found))
    assert loaded.to_frame().equals(found.to_frame())
    with pytest.raises(ValueError, match="does not hold your statistic"):
        loaded[2]
    assert pickle.loads(pickle.dumps(found[2])) == found[2]
    assert found[2].plot().patches


@pytest.mark.parametrize("options", [{}, {"warp_speed": True}, {"stop_above": 0.2}])
def test_in_a_study(options, tmp_path):
    tests = {"numba": partial(own_test, statistic=compiled_cusum)}
    tests["python"] = partial(own_test, statistic=cusum, vectorized=True, n_resamples=39)
    run = partial(bs.study, {"calm": bs.simulate.ARMA(0.5)}, tests, n=100, checkpoint=tmp_path)
    frame = run(n_repetitions=600, rng=1, **options).to_frame()
    assert_rate(frame.pvalue <= 0.05, 0.03, 0.075)
    assert str(compiled_cusum.address) not in (tmp_path / "study.json").read_text()


@every_method
def test_resamples_have_the_unit_of_the_data_and_lose_its_change(rng, method):
    x = 100 + 2 * rng.normal(size=400) + 20 * (np.arange(400) >= 200)
    calm = bs.resample(x, method, 200, rng=1)
    assert calm.shape == (400, 200)
    assert (calm.mean(), calm.std()) == pytest.approx((x.mean(), 2), abs=0.25)
    assert bs.resample(x, method, 200, null=False, rng=1).std() > 7
    np.testing.assert_array_equal(calm[:, :7], bs.resample(x, method, 7, rng=1, workers=3))


@pytest.mark.parametrize("method", IN_TIME[1:])
def test_rows_are_drawn_whole_and_exactly(rng, method):
    x = rng.normal(size=(60, 2))
    drawn = bs.resample(x, method, 9, null=False, rng=1)
    assert {tuple(row) for each in drawn.T for row in each.T} <= set(map(tuple, x))


def test_the_sieve_keeps_the_autocorrelation(rng):
    drawn = bs.resample(noise.ar1(0.7, 2000, 1, rng), n_resamples=50, rng=1)
    assert np.corrcoef(drawn[1:].ravel(), drawn[:-1].ravel())[0, 1] == pytest.approx(0.7, abs=0.05)


def test_too_many_resamples_are_refused(x):
    with pytest.raises(ValueError, match="past the limit"):
        bs.resample(x, n_resamples=10**8)


def test_block_length_matches_arch_on_the_residuals(rng):
    x = noise.ar1(0.7, 1000, 1, rng)[:, 0] + 5 * (np.arange(1000) >= 400)
    test = bs.cusum_test(x, method="block", n_resamples=9, rng=1)
    residuals = np.hstack([part - part.mean() for part in np.split(x, [test.location])])
    assert bs.block_length(x) == test.method.length
    assert bs.block_length(x) == pytest.approx(
        optimal_block_length(residuals).circular.item(), rel=0.15
    )
