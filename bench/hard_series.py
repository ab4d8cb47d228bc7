"""The defaults on skewed, rounded or uneven noise, and on changes that are hard to count."""

from functools import partial

import numpy as np

import breakstat as bs

from .estimate import SEED
from .hard_noise import HELD_OUT, TUNED, Noise, ar1, two_modes
from .report import percent, store_table, write_table

COUNT = 2000
_T = np.arange(200)
_run = partial(bs.batch, n_resamples=199, rng=SEED)
_segment = partial(bs.segment, confidence_level=None)


def _draw(noise: Noise, count: int = COUNT) -> np.ndarray:
    rng = np.random.default_rng(SEED)
    return np.column_stack([noise(rng) for _ in range(count)])


def _coverage(data: np.ndarray, share: float) -> float:
    location = int(share * len(data))
    step = 2 * np.median(data.std(axis=0)) * (np.arange(len(data)) >= location)
    low, high = _run(bs.locate_change, data + step[:, None]).interval.T
    return np.mean((low <= location) & (location <= high))


def levels() -> None:
    tests = [bs.cusum_test, partial(bs.mosum_test, bandwidth=20), _segment]
    rows = []
    for name, noise in (TUNED | HELD_OUT).items():
        data = _draw(noise)
        sizes = [np.mean(_run(test, data).pvalue <= 0.05) for test in tests]
        covered = [_coverage(data, share) for share in (0.5, 0.9)]
        rows.append(
            [f"`{name}`" + " *" * (name in HELD_OUT), len(data), *map(percent, sizes + covered)]
        )
    header = [
        "Noise",
        "n",
        "`cusum_test`",
        "`mosum_test`",
        "`segment`",
        "Covers at n/2",
        "At 0.9 n",
    ]
    write_table("hard-noise", header, rows)


def single_changes() -> None:
    series: dict[str, Noise] = {
        "Independent, a jump of 12 after 8 values": lambda rng: (
            rng.normal(size=200) + 12 * (_T >= 8)
        ),
        "`two-modes`, a jump of 20": lambda rng: two_modes(rng) + 20 * (_T >= 100),
        "`ar0.5`, a jump of 2": lambda rng: ar1(rng) + 2 * (_T >= 100),
        "`ar0.9`, a jump of 20": lambda rng: ar1(rng, 0.9) + 20 * (_T >= 100),
        "`louder-late`, a jump of 20": lambda rng: TUNED["louder-late"](rng) + 20 * (_T >= 100),
    }
    rows = []
    for name, noise in series.items():
        counts = _run(_segment, _draw(noise, 2 * COUNT)).n_changes
        rows.append([name, percent(np.mean(counts == 1)), percent(np.mean(counts > 1))])
    store_table("segment-single", ["Series of 200 values", "Exactly one change", "More"], rows)


def bumps() -> None:
    heights, middle = (1, 2, 4, 8), ((_T >= 67) & (_T < 133))[:, None]
    rows = []
    for name, coefficient in [("iid", 0), ("ar0.5", 0.5), ("ar0.8", 0.8)]:
        data = _draw(partial(ar1, coefficient=coefficient)) * np.sqrt(1 - coefficient**2)
        rates = [np.mean(_run(bs.cusum_test, data + h * middle).pvalue <= 0.05) for h in heights]
        rows.append([f"`{name}`", *map(percent, rates)])
    store_table("cusum-bump", ["Noise", *(f"Height {height}" for height in heights)], rows)


def local_long_run_variances() -> None:
    widths = (20, 50, 100)
    rows = []
    for name, coefficient in [("iid", 0), ("ar0.5", 0.5)]:
        data = _draw(partial(ar1, coefficient=coefficient, n=1000))
        for window in ("flat-top", "bartlett"):
            test = partial(
                bs.mosum_test, method="asymptotic", variance=bs.LocalLongRunVariance(window)
            )
            rates = [np.mean(bs.batch(test, data, bandwidth=g).pvalue <= 0.05) for g in widths]
            rows.append([f"`{name}`", window, *map(percent, rates)])
    store_table("mosum-windows", ["Noise", "Window", *(f"G = {g}" for g in widths)], rows)


def main() -> None:
    levels()
    single_changes()
    bumps()
    local_long_run_variances()
