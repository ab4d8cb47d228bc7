"""Small studies that several test files, and their child processes, run."""

import os
import signal
from functools import partial
from pathlib import Path

import numpy as np

import breakstat as bs

NOISE = bs.simulate.ARMA(0.3)
MODELS = {"calm": NOISE, "jump": NOISE.with_change(0.5, mean=1.5)}
PROCEDURES = {
    "cusum": partial(bs.cusum_test, n_resamples=99),
    "locate": partial(bs.locate_change, method=bs.BlockBootstrap(4), n_resamples=99),
    "segment": partial(bs.segment, n_resamples=39),
}


def small_study(models=MODELS, procedures=PROCEDURES, **options):
    return bs.study(models, procedures, **{"n": 60, "n_repetitions": 24, "rng": 1, **options})


def uneven_steps(n, rng):
    """A user's model with true changes, a missing value now and then, and failures."""
    location = rng.integers(10, n - 10)
    x = rng.normal(size=n) + 3 * (np.arange(n) >= location)
    x[0] = np.nan if location % 7 == 0 else x[0]
    if location % 5 == 0:
        raise ZeroDivisionError("unlucky")
    return x, [location]


def unseeded_test(x):
    return bs.cusum_test(x, n_resamples=49)


def kill_once(x, marker):
    """A procedure that kills its process on its tenth call, unless that has happened before."""
    kill_once.calls = getattr(kill_once, "calls", 0) + 1
    if kill_once.calls == 10 and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return {"statistic": x.max()}


def deadly_study(marker, **options):
    procedures = {**PROCEDURES, "kill": partial(kill_once, marker=str(marker))}
    return small_study(procedures=procedures, **options)
