"""Helpers that several test files use."""

import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest

from breakstat import _backend, _core_baseline
from breakstat._run import Run, draw_key

ignore_drift = pytest.mark.filterwarnings("ignore::breakstat.BreakstatWarning")


def instruction_sets():
    return ["baseline", "avx2"] if _core_baseline.processor_has_avx2() else ["baseline"]


def resamples(source, method, count, seed, size=None):
    """The resamples of `source` that a procedure draws with `rng=seed`, one in each row."""
    source = np.asarray(source, dtype=float)
    drawn = _backend.core.draw_resamples(
        source, method, Run(draw_key(seed), count), size or len(source)
    )
    return drawn.reshape(count, -1)


def assert_rate(events, low, high=None):
    """The share of events lies in [low, high], up to 3.5 binomial standard errors."""
    high = low if high is None else high
    margin = 3.5 * np.sqrt(np.array([low * (1 - low), high * (1 - high)]) / len(events))
    assert low - margin[0] <= np.mean(events) <= high + margin[1]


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
