"""Helpers that several test files use."""

import os
import subprocess
import sys
import textwrap
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest

import breakstat as bs
from breakstat import _core as core
from breakstat._options.methods import for_core
from breakstat._runtime.run import Run, draw_key
from twins.resampling import whitener

ignore_drift = pytest.mark.filterwarnings("ignore::breakstat.BreakstatWarning")


@contextmanager
def in_doubles():
    """Calls draw no resamples in single precision."""
    for_call = Run.for_core
    with mock.patch.object(Run, "for_core", lambda run: for_call(run._replace(doubles_only=True))):
        yield


def simulated_limit(result):
    return result._limit.sorted_sample()


def _child(key):
    """The core's key for series 0."""

    def scramble(word):
        for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)]:
            word = (word % 2**64 ^ word % 2**64 >> shift) * factor % 2**64
        return word

    mixed = scramble(key[0] + 0x9E3779B97F4A7C15)
    other = scramble(key[1] ^ mixed)
    return scramble(mixed + other), other


def resamples(source, method, count, seed, size=None, stage=None):
    """The resamples of `source` that a procedure draws with `rng=seed`, one in each row.

    `stage` is for one that resamples more than once.
    """
    source = np.asarray(source, dtype=float)
    key = draw_key(seed)
    run = Run(key, count) if stage is None else Run(_child(key), count, 1, np.array([-1 - stage]))
    run = run.for_core()
    drawn = core.draw_resamples(source.T[None], for_core(method), size or len(source), run)
    return drawn.reshape(count, -1)


def signs(n, order, count, seed):
    """Those that a sieve of this order draws with `rng=seed`, for one resample in each row."""
    x = np.random.default_rng(0).normal(size=n)
    matrix, innovations = whitener(x, order)
    return np.sign(resamples(x, bs.Sieve(order, wild=True), count, seed) @ matrix.T / innovations)


def locate(data, **options):
    """`segment` on each column, without its intervals."""
    options = {"n_resamples": 199, "confidence_level": None, "rng": 1} | options
    return bs.batch(bs.segment, data, **options)


def has_just(data, changes, reach, **options):
    """For each column, whether `segment` finds these changes, each within reach, and no others."""
    found = locate(data, **options).locations
    return [len(k) == len(changes) and all(abs(k - changes) <= reach) for k in found]


def assert_rate(events, low, high=None):
    """The share of events lies in [low, high], up to 3.5 binomial standard errors.

    A sample is refused if twice the upper bound would still pass.
    """
    high = low if high is None else high
    margin = 3.5 * np.sqrt(np.array([low * (1 - low), high * (1 - high)]) / len(events))
    if margin[1] >= high > 0:
        raise ValueError(f"{len(events)} events cannot tell a rate of {high} from twice as much.")
    assert low - margin[0] <= np.mean(events) <= high + margin[1]


def assert_at_most(events, share):
    assert_rate(events, 0, share)


def assert_at_least(events, share):
    assert_rate(events, share, 1)


def python_command(code):
    return [sys.executable, "-c", "import numpy as np, breakstat as bs\n" + textwrap.dedent(code)]


def run_python(code, **environment):
    """Run code in a new interpreter, and return what it prints."""
    done = subprocess.run(
        python_command(code),
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
