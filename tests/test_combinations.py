"""Options drawn at random, on awkward series: each call gives a result or a clear error."""

import inspect
import re

import numpy as np
import pytest

import breakstat as bs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PROCEDURES = [
    bs.cusum_test,
    bs.locate_change,
    bs.variance_test,
    bs.mosum_test,
    bs.regression_test,
    bs.distribution_test,
    bs.sequential_test,
    bs.segment,
]
METHODS = [
    *(bs.Sieve(order, wild=wild) for order in (None, 0, 1, 7) for wild in (None, False)),
    *(kind(length) for kind in (bs.BlockBootstrap, bs.BlockPermutation) for length in (None, 1, 7)),
    *("permutation", "bootstrap", "frequency", "asymptotic"),
]
ASPECTS = ["variance", "mean-and-variance", "distribution", "autoregression", "coefficients"]


def draw_series(rng, n):
    e, t = rng.normal(size=n), np.arange(n)
    shapes = [e, e.cumsum(), e**5, e.round(), e > 1.5, 0 * e, t, t % 4, e + t % 7, e * (t > n / 3)]
    x = shapes[rng.integers(len(shapes))] + rng.choice([0, 3, 1e6]) * (t >= rng.integers(n))
    return x * rng.choice([1, 1, 1e-150, 1e150])


def draw_call(rng, procedure):
    n = int(rng.choice([6, 9, 17, 40, 101, 260]))
    names = inspect.signature(procedure).parameters
    x, options = draw_series(rng, n), {"n_resamples": int(rng.choice([19, 40])), "rng": 1}
    choices = {
        "trend": ["none", "steady", "auto", "piecewise"],
        "period": [None, 2, 7, 5.5, (3, 4)],
        "regressors": [rng.normal(size=(n, 2)), draw_series(rng, n)],
        "scores": ["rank", "huber", "sign"],
        "sample_size": [rng.poisson(size, n) for size in (1, 50)],
        "gamma": [0.25, 0.5],
        "order": [1, 5],
        "min_length": [3, 30],
        "max_changes": [1],
        "direction": ["up", "down"],
        "alpha": [0.2, 0.9],
    }
    chances = dict.fromkeys(choices, 0.15) | {"method": 0.7, "changes_in": 0.5}
    for name, values in (choices | {"method": METHODS, "changes_in": ASPECTS}).items():
        if name in names and rng.random() < chances[name]:
            options[name] = values[rng.integers(len(values))]
    required = {"bandwidth": n // 4, "history": n // 2, "regressors": draw_series(rng, n)}
    for name, value in required.items():
        if name in names and names[name].default is inspect.Parameter.empty:
            options[name] = value
    if "pool" in names and rng.random() < 0.5:
        others = [draw_series(rng, n) for _ in range(rng.choice([1, 4, 20]))]
        x, options["pool"] = np.column_stack([x, *others, x]), True
    if rng.random() < 0.2:
        x[rng.random(x.shape) < 0.02] = np.nan
        options["nan_policy"] = "omit"
    return x, options


@pytest.mark.parametrize("procedure", PROCEDURES, ids=lambda call: call.__name__)
def test_any_options_give_a_result_or_a_value_error(procedure, rng):
    answered = 0
    for _ in range(200):
        x, options = draw_call(rng, procedure)
        try:
            result = procedure(x, **options)
        except ValueError:
            continue
        assert 0 <= getattr(result, "pvalue", 0) <= 1, options
        assert not re.search(r"\bnan\b", str(result)), options
        answered += 1
    assert answered > 20
