"""The options of the frequency method: Kirch (2008), section 3."""

import pickle

import numpy as np
import pytest

import breakstat as bs
from support import in_doubles, resamples
from twins.resampling import frequency_resample


@pytest.mark.parametrize("n", [80, 81, 1030])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"replace": True},
        {"gamma": 0.5},
        {"centre": False},
        {"middle": True},
        {"keep": 60},
        {"select": lambda s: (s + 50) % 80, "keep": 80},
        {"select": lambda s: 79 - 2 * s, "keep": 35, "middle": True, "centre": False, "gamma": 0.3},
    ],
    ids=lambda options: "-".join(options),
)
def test_null_distribution_equals_the_twin(n, options, instruction_set, rng):
    x = rng.normal(size=n) + 4 * (np.arange(n) < 3) + 0.5 * (np.arange(n) > 45)
    k = np.arange(1, n)
    sums = np.abs(np.cumsum(x - x.mean())[:-1])
    split = 1 + np.argmax(sums / (k * (n - k)) ** options.get("gamma", 0))
    errors = np.concatenate([part - part.mean() for part in np.split(x, [split])])
    chosen = [options.get("select", int)(s) for s in range(options.get("keep", n))]
    expected = []
    scheme = bs.Bootstrap() if options.get("replace") else bs.Permutation()
    for row in resamples(np.arange((n - 1) // 2 * 2), scheme, 40, 1).astype(int):
        # The core draws real and imaginary parts in turn, and the paper the latter from the end.
        order = np.append(row[::2], row[::-2])
        drawn = frequency_resample(
            errors, order, options.get("centre", True), options.get("middle")
        )[chosen]
        expected.append(np.abs(np.cumsum(drawn - drawn.mean())).max() / np.sqrt(len(drawn)))

    def drawn_by_core():
        method = bs.Frequency(**options)
        return bs.cusum_test(
            x, method=method, long_run_variance=1, n_resamples=40, rng=1
        ).null_distribution

    np.testing.assert_allclose(drawn_by_core(), expected, rtol=1e-4)
    with in_doubles():
        np.testing.assert_allclose(drawn_by_core(), expected, rtol=1e-9)


def test_selection_is_kept_as_positions(rng):
    method = bs.Frequency(keep=30, select=lambda s: 2 * s)
    assert method == bs.Frequency(select=np.arange(0, 60, 2))
    result = pickle.loads(
        pickle.dumps(bs.cusum_test(rng.normal(size=60), method=method, n_resamples=9))
    )
    assert result.to_dict()["method"]["select"] == list(range(0, 60, 2))
    assert "select=(0, 2, 4, 6, 8, 10, ...)" in repr(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gamma": 0.6}, "gamma=0.6 must lie in"),
        ({"select": int}, "keep must say"),
        ({"select": [1, 1, 2]}, "none of them twice"),
        ({"select": [-1, 2]}, "select=-1 is too small"),
        ({"select": [1, 50]}, "select=50 does not fit"),
        ({"select": [1, 2], "keep": 3}, "2 positions, but keep=3"),
    ],
)
def test_bad_options_are_refused(options, message, rng):
    with pytest.raises(ValueError, match=message):
        bs.cusum_test(rng.normal(size=50), method=bs.Frequency(**options))
