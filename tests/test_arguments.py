"""An error names the argument, the value and the way out."""

import dataclasses
import inspect
import re
import typing
from functools import partial

import numpy as np
import pytest

import breakstat as bs
from breakstat._procedures.options import Shared
from breakstat._procedures.registry import PROCEDURES

X = np.random.default_rng(1).normal(size=200)

BAD_ARGUMENTS = {
    bs.cusum_test: [
        ({"statistic": "mean"}, "statistic='mean' is not known; use one of 'max', 'sum'"),
        ({"gamma": 0.6}, "gamma=0.6 must lie in [0, 0.5]"),
        ({"gamma": np.nan}, "gamma=nan must lie in"),
        ({"gamma": "0"}, "gamma='0' must be a number"),
        ({"trim": 0.5}, "trim=0.5 must lie in [0, 0.5)"),
        ({"gamma": 0.2, "weight": np.sqrt}, "give only one"),
        ({"statistic": "range", "trim": 0.1}, "do not apply to statistic='range'"),
        ({"weight": 2}, "weight=2 must be a function"),
        ({"weight": lambda t: t - 0.5}, "weight(0.005) is -0.495"),
        ({"weight": lambda t: 0}, "weight is zero at every location"),
        ({"long_run_variance": 0}, "long_run_variance=0 must lie in (0, inf)"),
        ({"long_run_variance": "hac"}, "long_run_variance='hac' is not known"),
        (
            {"method": bs.Sieve(100)},
            "order=100 does not fit a series of 200 values; use at most 66",
        ),
        ({"method": bs.BlockBootstrap(101)}, "length=101 does not fit"),
        ({"method": bs.Frequency(keep=201)}, "keep=201 does not fit"),
        ({"method": bs.Sieve}, "an object such as Sieve()"),
        ({"n_resamples": 0}, "n_resamples=0 is too small"),
        ({"n_resamples": 99.5}, "n_resamples=99.5 must be a whole number"),
        ({"workers": 0}, "workers=0 is too small"),
        ({"rng": -1}, "rng=-1 cannot seed"),
        ({"rng": "seed", "method": "asymptotic"}, "rng='seed' cannot seed"),
        ({"progress": "yes"}, "progress='yes' must be True or False"),
    ],
    bs.locate_change: [
        ({"confidence_level": 95}, "confidence_level=95 must lie in (0, 1)"),
        ({"interval": "bca"}, "interval='bca' is not known"),
        ({"method": "frequency"}, "method='frequency' does not apply"),
        ({"method": "block", "long_run_variance": 2}, "long_run_variance=2.0 does not apply"),
    ],
    partial(bs.mosum_test, bandwidth=20): [
        ({"bandwidth": 120}, "bandwidth=120 does not fit a series of 200 values; use at most 99."),
        ({"bandwidth": 0.7}, "bandwidth=0.7 must be a whole number"),
        ({"bandwidth": 0.001}, "bandwidth=0.001 does not fit"),
        ({"kernel": "gauss"}, "kernel='gauss' is not known"),
        ({"kernel": lambda t: -t}, "kernel(0.05) is -0.05"),
        ({"kernel": lambda t: 0}, "kernel is zero"),
        ({"variance": "mad"}, "variance='mad' is not known"),
        ({"variance": -1}, "variance=-1 must lie in"),
        ({"variance": np.ones(5)}, "variance has shape (5,)"),
        ({"variance": np.zeros(200)}, "variance is 0.0 at location 20"),
        ({"variance": bs.LocalLongRunVariance(lags=21)}, "lags=21 does not fit"),
        ({"scores": "rank", "variance": 1}, "a known one does not apply"),
        ({"method": "frequency"}, "method='frequency' does not apply"),
    ],
    bs.segment: [
        ({"alpha": 5}, "alpha=5 must lie in (0, 1)"),
        ({"alpha": 0.0001}, "n_resamples=999 cannot give a p-value of alpha=0.0001"),
        ({"bandwidth": []}, "bandwidth is an empty list"),
        ({"bandwidth": [10, 150]}, "bandwidth=150 does not fit"),
        ({"bandwidth": "auto"}, "bandwidth='auto' must be a whole number"),
        ({"kernel": "arch"}, "kernel='arch' applies only to a single bandwidth"),
        ({"bandwidth": 20, "rule": "eta"}, "rule='eta' must be an EpsilonRule or an EtaRule"),
    ],
    bs.distribution_test: [
        ({"method": bs.Sieve(wild=True)}, "wild=True does not apply to distribution_test"),
        ({"statistic": "ad"}, "statistic='ad' is not known; use one of 'cvm', 'ks'"),
        ({"method": "asymptotic"}, "method='asymptotic' does not apply"),
    ],
    bs.autoregression_test: [
        ({"order": 0}, "order=0 is too small"),
        ({"order": 50}, "order=50 does not fit a series of 200 values; use at most 49"),
        ({"order": 2, "tested_lags": 3}, "tested_lags=3 exceeds order=2"),
        ({"alternative": "epidemic", "gamma": 0.2}, "do not apply to alternative='epidemic'"),
        ({"search": (150, 100)}, "search=(150, 100) must be a pair"),
        ({"search": (100, 201)}, "search=201 does not fit"),
        ({"order": 6, "search": (1, 6)}, "search=(1, 6) leaves fewer than two locations"),
        ({"order": 6, "baseline": 20}, "baseline=20 is too short for order 6; use at least 25"),
        ({"baseline": 201}, "baseline=201 does not fit"),
        ({"baseline": 50, "order": 2, "method": bs.BlockBootstrap(30)}, "length=30 does not fit"),
        ({"covariance": "hac"}, "covariance='hac' is not known"),
        ({"method": "sieve"}, "method='sieve' does not apply"),
    ],
    bs.long_run_variance: [
        ({"lags": -1}, "lags=-1 is too small"),
        ({"lags": 67}, "lags=67 does not fit"),
        ({"estimator": "iid", "lags": 2}, "lags=2 does not apply"),
        ({"changes": [200]}, "changes=200 does not fit"),
        ({"changes": 28}, "changes=28 must be a sequence"),
    ],
}


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [(function, *case) for function, cases in BAD_ARGUMENTS.items() for case in cases],
)
def test_bad_argument_is_named(function, arguments, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        function(X, **arguments)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (bs.Sieve, {"order": -1}),
        (bs.Sieve, {"length": 3}),
        (bs.Sieve, {"wild": "yes"}),
        (bs.BlockBootstrap, {"length": 2.5}),
        (bs.BlockBootstrap, {"circular": "no"}),
        (bs.BlockPermutation, {"length": 0}),
        (bs.Frequency, {"keep": 1}),
    ],
)
def test_method_objects_check_their_options(method, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        method(**options)


def test_weight_may_take_one_number_at_a_time():
    scalar = bs.cusum_test(X, weight=lambda t: 1 if t > 0.5 else 0, rng=1)
    assert scalar == bs.cusum_test(X, weight=lambda t: t > 0.5, rng=1)


def test_every_public_annotation_can_be_evaluated():
    """Python 3.14 evaluates them in `inspect.signature`."""
    hints = []
    for package in (bs, bs.simulate, bs.datasets):
        for item in filter(callable, map(vars(package).get, package.__all__)):
            members = [m for _, m in inspect.getmembers(item, inspect.isfunction)]
            ours = [m for m in members if m.__module__.startswith("breakstat")]
            hints += map(inspect.signature, ours if inspect.isclass(item) else [item])
            hints += map(typing.get_type_hints, ours if inspect.isclass(item) else [item])
    assert "matplotlib.axes.Axes" in str(hints)


@pytest.mark.parametrize("name", PROCEDURES)
def test_record_of_options_has_the_keywords_of_its_function(name):
    procedure = PROCEDURES[name]
    own = {field.name for field in dataclasses.fields(procedure.kind) if field.init}
    assert own | {procedure.kind.argument} == set(procedure.signature.parameters) - {
        *Shared._fields
    }


def test_options_are_refused_before_the_series_is_read():
    class Unread:
        def __array__(self, *arguments, **keywords):
            raise AssertionError

    with pytest.raises(ValueError, match="alpha=2"):
        bs.segment(Unread(), alpha=2)
    with pytest.raises(ValueError, match="gamma=2"):
        bs.batch(bs.cusum_test, Unread(), gamma=2)
