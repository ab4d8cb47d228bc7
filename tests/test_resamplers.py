import math

import numpy as np
import pytest
from scipy import stats

import breakstat as bs
from support import resamples, signs
from twins import cusum, noise
from twins import resampling as twin

pytestmark = pytest.mark.usefixtures("instruction_set")

TWINS = {
    bs.Permutation(): lambda x, rng: rng.permutation(x),
    bs.Bootstrap(): lambda x, rng: rng.choice(x, len(x)),
    bs.BlockBootstrap(7): lambda x, rng: twin.blocks(x, rng, 7),
    bs.BlockBootstrap(7, circular=False): lambda x, rng: twin.blocks(x, rng, 7, False),
    bs.BlockBootstrap(7, overlapping=False): lambda x, rng: twin.blocks(x, rng, 7, True, False),
    bs.BlockBootstrap(7, False, False): lambda x, rng: twin.blocks(x, rng, 7, False, False),
    bs.BlockPermutation(7): lambda x, rng: twin.permuted_blocks(x, rng, 7),
    bs.Frequency(): twin.frequency,
    bs.Frequency(replace=True): lambda x, rng: twin.frequency(x, rng, replace=True),
    bs.Sieve(2, wild=False): lambda x, rng: twin.sieve(x, rng, 2),
    bs.Sieve(9, wild=False): lambda x, rng: twin.sieve(x, rng, 9),
    bs.Sieve(2): lambda x, rng: twin.wild_sieve(x, rng.choice([-1, 1], len(x)), 2),
}


def summaries(rows):
    centred = rows - rows.mean(axis=1, keepdims=True)
    largest_sum = np.abs(np.cumsum(centred, axis=1)).max(axis=1)
    return np.round([largest_sum, np.sum(rows[:, 1:] * rows[:, :-1], axis=1), rows[:, -1]], 9)


@pytest.mark.parametrize("n", [60, 61])
@pytest.mark.parametrize("method", TWINS, ids=repr)
def test_distribution_agrees_with_numpy(method, n, rng):
    x = noise.ar1(0.6, n, 1, rng)[:, 0]
    x -= x.mean()
    theirs = np.array([TWINS[method](x, rng) for _ in range(1500)])
    for ours, expected in zip(
        summaries(resamples(x, method, 6000, 1)), summaries(theirs), strict=True
    ):
        assert stats.ks_2samp(ours, expected, method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("n", [2, 3, 4, 5, 6])
def test_every_order_is_equally_likely(n):
    rows = resamples(np.arange(n), bs.Permutation(), 60_000, n)
    _, counts = np.unique(rows @ n ** np.arange(n), return_counts=True)
    assert len(counts) == math.factorial(n)
    assert stats.chisquare(counts).pvalue > 1e-4


def test_every_value_reaches_every_position_equally_often():
    n = 131  # Past the number of indices that are drawn at a time.
    rows = resamples(np.arange(n), bs.Permutation(), 20_000, 1).astype(int)
    assert (np.sort(rows, axis=1) == np.arange(n)).all()
    counts = np.bincount((rows * n + np.arange(n)).ravel(), minlength=n * n)
    assert stats.chisquare(counts, ddof=n - 1).pvalue > 1e-4


def test_neighbouring_draws_and_neighbouring_resamples_are_independent():
    rows = resamples(np.arange(10), bs.Bootstrap(), 40_000, 1).astype(int)
    for first, second in [(rows[:, ::2], rows[:, 1::2]), (rows[::2], rows[1::2])]:
        assert stats.chisquare(np.bincount((10 * first + second).ravel())).pvalue > 1e-4


def test_long_series_are_drawn_uniformly_and_alike_for_any_lane_width(use_core):
    n = 1_000_003  # Long enough for some indices to be rejected and drawn again.
    rows = resamples(np.arange(n), bs.Bootstrap(), 3, 1)
    assert stats.kstest(rows.ravel() / n, "uniform").pvalue > 1e-4
    use_core("baseline")
    np.testing.assert_array_equal(resamples(np.arange(n), bs.Bootstrap(), 3, 1), rows)


@pytest.mark.parametrize("n", [*range(3, 20), 80, 97, 211, 420, 1000, 1024, 1344])
def test_frequency_resample_holds_the_same_coefficients(n, rng):
    x = rng.normal(size=n)
    g = twin.fourier_coefficients(x)
    for row in resamples(x, bs.Frequency(), 5, 1):
        expected = np.sort(g) / np.sqrt(2 * np.mean(g**2))
        np.testing.assert_allclose(np.sort(twin.fourier_coefficients(row)), expected, atol=1e-10)
        assert row.sum() == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("order", [0, 1, 2, 7, 9])
@pytest.mark.parametrize("n", [30, 64, 131])
def test_signs_leave_each_innovation_in_its_place(n, order, rng):
    x = noise.ar1(0.6, n, 1, rng)[:, 0] * np.linspace(1, 5, n)
    expected = twin.wild_sieve(x, signs(n, order, 9, 1), order)
    np.testing.assert_allclose(resamples(x, bs.Sieve(order, wild=True), 9, 1), expected, atol=1e-9)


def test_signs_are_fair_and_independent():
    bits = signs(131, 2, 20_000, 1) > 0  # Past the signs that one random word gives.
    assert stats.binomtest(int(bits.sum()), bits.size).pvalue > 1e-4
    assert np.abs(np.corrcoef(bits.T) - np.eye(131)).max() < 5.5 / np.sqrt(20_000)
    assert stats.chisquare(np.bincount((2 * bits[::2] + bits[1::2]).ravel())).pvalue > 1e-4


def test_sieve_is_stationary_from_its_first_value(rng):
    x = noise.panel_noise("ar2", 50, 1, rng)[:, 0]
    rows = resamples(cusum.residuals(x, []), bs.Sieve(3, wild=False), 100_000, 1)
    late = np.cov(rows[:, -5:].T)
    np.testing.assert_allclose(np.cov(rows[:, :5].T), late, atol=0.03 * late[0, 0])


@pytest.mark.parametrize("n", [80, 84, 86, 1000, 1680])
def test_frequency_resample_has_the_shuffled_coefficients(n, rng):
    x = rng.normal(size=n)
    g = twin.fourier_coefficients(x)
    shuffled = resamples(g / np.sqrt(2 * np.mean(g**2)), bs.Permutation(), 5, 1)
    for row, expected in zip(resamples(x, bs.Frequency(), 5, 1), shuffled, strict=True):
        np.testing.assert_allclose(twin.fourier_coefficients(row), expected, atol=1e-10)


@pytest.mark.parametrize("n", [2688, 8191, 8192])
def test_long_frequency_resample_equals_numpys_transform_with_time_counted_from_one(n, rng):
    def coefficients(x):
        phases = np.exp(-2j * np.pi * np.arange(n // 2 + 1) / n)
        return (np.fft.rfft(x) * phases)[1 : (n + 1) // 2].view(float) / np.sqrt(n)

    x = rng.normal(size=n)
    g = coefficients(x)
    shuffled = resamples((g - g.mean()) / np.sqrt(2 * g.var()), bs.Permutation(), 2, 1)
    for row, expected in zip(resamples(x, bs.Frequency(), 2, 1), shuffled, strict=True):
        np.testing.assert_allclose(coefficients(row), expected, atol=1e-10)


@pytest.mark.parametrize("method", TWINS, ids=repr)
def test_channels_share_their_draws(method, rng):
    channels = noise.ar1(0.6, 61, 3, rng)
    alone = [resamples(channel, method, 9, 1) for channel in channels.T]
    np.testing.assert_array_equal(resamples(channels, method, 9, 1), np.hstack(alone))
