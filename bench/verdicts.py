"""The verdicts and rivals of `segment`, and the defaults on series that tempt them into error."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import fftconvolve

import breakstat as bs

from .estimate import SEED
from .hard_noise import Noise, ar1
from .report import percent, show_table, store_table, write_table
from .timing import duration, race, timed

COUNT = 2000
_T = np.arange(200)
_run = partial(bs.batch, n_resamples=199, rng=SEED)


def _draw(series: Noise, count: int = COUNT) -> np.ndarray:
    rng = np.random.default_rng(SEED)
    return np.column_stack([series(rng) for _ in range(count)])


def walk(rng: np.random.Generator, n: int = 200) -> np.ndarray:
    return rng.normal(size=n).cumsum()


def long_memory(rng: np.random.Generator, n: int = 300) -> np.ndarray:
    """Fractionally integrated noise with d = 0.3, from its moving average."""
    lags = np.arange(1, 4 * n)
    weights = np.r_[1, np.cumprod((lags - 0.7) / lags)]
    return fftconvolve(rng.normal(size=5 * n - 1), weights, "valid")


def price(rng: np.random.Generator) -> np.ndarray:
    return 100 * np.exp(0.015 * bs.simulate.GARCH(0.02, 0.1, 0.88)(2000, rng).cumsum())


SERIES: dict[str, Noise] = {
    "No change": ar1,
    "A jump of 2": lambda rng: ar1(rng) + 2 * (_T >= 100),
    "A jump of 3": lambda rng: ar1(rng) + 3 * (_T >= 100),
    "A rise of 10 in all": lambda rng: ar1(rng) + _T / 20,
    "A random walk": walk,
    "A price with GARCH returns, n = 2,000": price,
    "A rise of 2 in all": lambda rng: ar1(rng) + _T / 100,
    "Warming: flat, then a rise, n = 112": lambda rng: (
        0.017 * (_T[:112] - 40).clip(0) + 0.3 * rng.normal(size=112)
    ),
    "Long memory, n = 300": long_memory,
    "Long memory, n = 3,000": partial(long_memory, n=3000),
    "A walk with moves of 0.3 beneath the noise": lambda rng: ar1(rng) + 0.3 * walk(rng),
}
VERDICTS = ("changes", "trend", "wanders", "steady")


def verdicts() -> None:
    rows = []
    for name, series in SERIES.items():
        found = _run(bs.segment, _draw(series), confidence_level=None)
        verdict, trend, rival = map(np.array, (found.verdict, found.trend, found.rival))
        is_sure = (verdict == "changes") & (trend == "none") & np.equal(rival, None)
        shares = [*(np.mean(verdict == word) for word in VERDICTS), is_sure.mean()]
        rows.append([name, *map(percent, shares)])
    write_table("segment-verdicts", ["Series", *VERDICTS, "Steps without a rival"], rows)


def gradual_changes() -> None:
    shapes = {"Ramp": ((_T - 50) / 100).clip(0, 1), "Swing": np.sin(np.pi * _T / 100) / 2}
    tests = {"`cusum_test`": bs.cusum_test, "`mosum_test`": partial(bs.mosum_test, bandwidth=30)}
    sizes, rows = (2, 4, 8, 16, 64), []
    for shape, course in shapes.items():
        for name, coefficient in [("iid", 0), ("ar0.5", 0.5)]:
            noise = _draw(partial(ar1, coefficient=coefficient))
            for label, test in tests.items():
                found = (_run(test, noise + size * course[:, None]).pvalue for size in sizes)
                rows.append(
                    [shape, f"`{name}`", label, *(percent(np.mean(p <= 0.05)) for p in found)]
                )
    store_table("gradual-power", ["Shape", "Noise", "Test", *map(str, sizes)], rows)


def _spurious(n: int, test: Callable[..., object], **options: object) -> float:
    rng, found = np.random.default_rng(SEED), []
    for _ in range(COUNT // 10):
        walks = rng.normal(size=(n, 12)).cumsum(axis=0)
        found.append(_run(test, walks[:, 2:], regressors=walks[:, :2], **options).pvalue <= 0.05)
    return float(np.mean(found))


def _wild_end(n: int) -> float:
    rates = []
    for size in (5, 10, 30, -30, 1000):
        noise = _draw(partial(ar1, coefficient=0, n=n))
        noise[-1] += size
        rates.append(np.mean(_run(bs.cusum_test, noise).pvalue <= 0.05))
    return max(rates)


def traps() -> None:
    cases: dict[str, Callable[[int], float]] = {
        "`cusum_test`, a wild last value": _wild_end,
        "`regression_test`, three random walks": partial(_spurious, test=bs.regression_test),
        '`segment(changes_in="coefficients")`, the same': partial(
            _spurious, test=bs.segment, changes_in="coefficients"
        ),
        "`segment` with two of them as regressors": partial(_spurious, test=bs.segment),
    }
    lengths = (50, 200, 1000)
    rows = [[name, *(percent(rate(n)) for n in lengths)] for name, rate in cases.items()]
    store_table("default-traps", ["Case", *(f"n = {n:,}" for n in lengths)], rows)


def growth() -> None:
    rng = np.random.default_rng(SEED)
    segment = partial(bs.segment, rng=SEED, workers=1)

    def trend(n: int) -> Callable[[], object]:
        return partial(segment, np.arange(n) / 10 + rng.normal(size=n), n_changes=3)

    def pool(channels: int) -> Callable[[], object]:
        return partial(segment, rng.normal(size=(200, channels)) + (_T >= 100)[:, None], pool=True)

    rows = []
    for name, call, size in [
        ("`n_changes=3` on a trend, in the length", trend, 2000),
        ("The same", trend, 20_000),
        ("`pool=True` with a shared change, in the channels", pool, 200),
    ]:
        small, large = race(timed(call(size)), timed(call(10 * size)))
        rows.append([name, f"{size:,}", duration(small), f"{large / small:.1f}"])
    show_table("tenfold", ["Call", "Size", "Time", "Ten times the size takes"], rows)


def main() -> None:
    verdicts()
    gradual_changes()
    traps()
    growth()
