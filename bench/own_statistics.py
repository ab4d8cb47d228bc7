"""A user's own CUSUM: its level and power, and its speed beside SciPy's permutation test."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from scipy import stats

import breakstat as bs

from .estimate import SEED
from .models import PANEL
from .report import percent, write_table
from .timing import duration, race, timed


def cusum(x: np.ndarray, axis: int = 0) -> np.ndarray:
    """Of centred values."""
    return np.abs(x.cumsum(axis=axis)).max(axis=axis)


@numba.cfunc("float64(CPointer(float64), int64)")
def compiled_cusum(x, n):
    total = largest = 0.0
    for t in range(n):
        total += x[t]
        largest = max(largest, abs(total))
    return largest


def level() -> None:
    def make(noise: bs.simulate.ARMA, jump: float) -> bs.simulate.Model:
        return noise.with_change(0.5, mean=jump * np.sqrt(noise.long_run_variance() / 200))

    own = partial(bs.resampling_test, statistic=compiled_cusum, n_resamples=399)
    tests = {
        "own": own,
        "ours": partial(bs.cusum_test, n_resamples=399),
        "raw": partial(own, statistic=centred_cusum, studentise=False, vectorized=True),
    }
    models = bs.simulate.grid(make, noise=PANEL, jump=[0, 7])
    found = bs.study(models, tests, n=200, n_repetitions=3000, rng=SEED).summary()
    rates = found.set_index(["noise", "jump", "procedure"]).rejection_rate
    cells = [(0, "own"), (0, "raw"), (7, "own"), (7, "ours")]
    rows = [[f"`{name}`", *(percent(rates[name, *cell]) for cell in cells)] for name in PANEL]
    header = ["Size", "Size, not studentised", "Power", "Power of `cusum_test`"]
    write_table("own-level", ["Noise", *header], rows)


def centred_cusum(x: np.ndarray) -> np.ndarray:
    return cusum(x - x.mean(axis=0))


def peak_megabytes(call: Callable[[], object]) -> str:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f}"


def speed() -> None:
    x = np.random.default_rng(SEED).normal(size=1000)
    x -= x.mean()
    ours = partial(bs.resampling_test, x, method="permutation", rng=1, workers=1)
    options = {"permutation_type": "pairings", "alternative": "greater", "vectorized": True}
    calls = {
        "SciPy's `permutation_test`, vectorised": partial(
            stats.permutation_test, (x,), cusum, rng=1, **options
        ),
        "A plain function": partial(ours, cusum),
        "Vectorised": partial(ours, cusum, vectorized=True),
        "Compiled": partial(ours, compiled_cusum),
        "Compiled, on two threads": partial(ours, compiled_cusum, workers=2),
    }
    seconds = race(*(timed(partial(call, n_resamples=9999)) for call in calls.values()))
    rows = [
        [
            name,
            duration(own),
            f"{seconds[0] / own:.1f}",
            *(peak_megabytes(partial(call, n_resamples=count)) for count in (9999, 49999)),
        ]
        for (name, call), own in zip(calls.items(), seconds, strict=True)
    ]
    header = ["Time", "Times as fast", "Peak MB", "With 49,999 resamples"]
    write_table("own-speed", ["Statistic", *header], rows)


def main() -> None:
    level()
    speed()
