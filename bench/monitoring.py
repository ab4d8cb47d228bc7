"""The monitor: false alarms, delays beside the CUSUM monitor, and the cost of an update."""

import copy
import time
from functools import partial

import numpy as np

import breakstat as bs

from .estimate import SEED, estimate, rejections
from .models import PANEL
from .report import percent, show_table, store_table, write_table
from .timing import duration, race

COUNT = 2000
HISTORY, HORIZON = 250, 1000
_test = partial(bs.sequential_test, history=HISTORY, n_resamples=199)
_AR = PANEL["ar0.5"]
_TAU = 2  # Of `ar0.5`.


def levels() -> None:
    calls = {"mean": _test, "variance": partial(_test, changes_in="variance")}
    usual = rejections(PANEL, calls, HISTORY + HORIZON, COUNT)
    short = rejections(PANEL, {"short": partial(_test, history=60)}, 300, COUNT)["short"]
    shaped = {name: noise.with_trend(0.02).with_season(12, 3) for name, noise in PANEL.items()}
    fitted = rejections(shaped, {"fit": partial(_test, trend="steady")}, HISTORY + HORIZON, COUNT)
    rng, rows = np.random.default_rng(SEED), []
    for name, noise in PANEL.items():
        data = noise.sample(HISTORY + HORIZON, n_series=COUNT // 2, rng=rng).values
        data[HISTORY + 500] += 1000
        wild = np.mean(bs.batch(_test, data, rng=rng).alarm_at > 0)
        rates = usual["mean"][name], wild, fitted["fit"][name], short[name], usual["variance"][name]
        rows.append([f"`{name}`", *map(percent, rates)])
    header = ["Noise", "Mean", "One wild value", "Trend and season", "History of 60", "Variance"]
    write_table("monitor-levels", header, rows)


def _cusum_evidence(x: np.ndarray) -> np.ndarray:
    """The sum of the new residuals over the boundary of Chu, Stinchcombe and White (1996).

    The boundary is sqrt(r (r - 1) (a^2 + log(r / (r - 1)))) for r times the history. This is a^2.
    """
    past = x[:HISTORY]
    variance = bs.batch(bs.long_run_variance, past, changes=[]).long_run_variance
    sums = np.cumsum(x[HISTORY:] - past.mean(axis=0), axis=0)
    r = 1 + np.arange(1, HORIZON + 1)[:, None] / HISTORY
    return sums**2 / (HISTORY * variance * r * (r - 1)) - np.log(r / (r - 1))


def delays() -> None:
    n, rows = HISTORY + HORIZON, []
    rate = rejections({"ar0.5": _AR}, {"mean": _test}, n, COUNT).iloc[0, 0]
    calm = _AR.sample(n, n_series=5 * COUNT, rng=SEED).values
    bar = np.quantile(_cusum_evidence(calm).max(axis=0), 1 - rate)
    for size in (3, 1.5, 0.5):
        for after in (20, 900):
            model = _AR.with_change(HISTORY + after, mean=size * _TAU)
            ours = estimate({"jump": model}, {"test": _test}, n, COUNT // 2)
            crossed = _cusum_evidence(model.sample(n, n_series=COUNT // 2, rng=SEED).values) > bar
            later = crossed[after:, ~crossed[:after].any(axis=0)]
            theirs = np.median(np.where(later.any(axis=0), later.argmax(axis=0) + 1, np.inf))
            cells = [ours("delay").iloc[0, 0], theirs, ours("location_error").iloc[0, 0]]
            shown = [f"{cell:.0f}" if np.isfinite(cell) else "missed" for cell in cells]
            rows.append([f"{size} τ", after, *shown])
    header = ["Jump", "After", "`Monitor`", "CUSUM", "Location error"]
    write_table("monitor-delays", header, rows)


def variance_delays() -> None:
    models = {f"{scale}": _AR.with_change(HISTORY + 500, scale=scale) for scale in (3, 2, 1.5, 0.5)}
    calls = {"test": partial(_test, changes_in="variance")}
    found = estimate(models, calls, HISTORY + HORIZON, COUNT // 2)("delay")["test"]
    show_table(
        "monitor-spreads", ["Spread times", *models], [["Delay", *(f"{d:.0f}" for d in found)]]
    )


def least_jumps() -> None:
    models = {f"{size} τ": _AR.with_change(HISTORY, mean=size * _TAU) for size in (0.5, 1, 1.25, 2)}
    found = estimate(models, {"test": partial(_test, min_jump=_TAU)}, HISTORY + HORIZON, COUNT)
    alarms = ["Alarms", *map(percent, found("rejection_rate")["test"])]
    delays = ["Delay", *(f"{d:.0f}" if np.isfinite(d) else "" for d in found("delay")["test"])]
    store_table("monitor-min-jump", ["Jump", *models], [alarms, delays])


def cost() -> None:
    horizon, calls = 10**6, 10**4
    x = _AR(HISTORY + horizon, rng=SEED)
    make = partial(bs.Monitor, x[:HISTORY], horizon=horizon, rng=1)
    calibrations = []
    for workers in (1, 2):
        started = time.perf_counter()
        fresh = make(workers=workers)
        calibrations.append(time.perf_counter() - started)
    half_full = copy.copy(fresh)
    half_full.update(x[HISTORY : horizon // 2])

    def per_value(start: bs.Monitor, pieces: list, count: int) -> float:
        monitor = copy.copy(start)
        started = time.perf_counter()
        for piece in pieces:
            monitor.update(piece)
        return (time.perf_counter() - started) / count

    def summing() -> float:
        started = time.perf_counter()
        np.cumsum(x)
        return (time.perf_counter() - started) / len(x)

    bulk, single, peer = race(
        partial(per_value, fresh, [x[HISTORY:]], horizon),
        partial(per_value, half_full, x[-calls:].tolist(), calls),
        summing,
    )
    rows = [
        [
            "An update in bulk, for each value",
            f"{bulk * 1e9:.0f} ns, or {bulk / peer:.0f} times `numpy.cumsum`",
        ],
        ["An update with one number", duration(single)],
        [
            "Calibration with 999 resamples, on one thread and on two",
            " and ".join(map(duration, calibrations)),
        ],
    ]
    store_table("monitor-cost", ["At a horizon of 10⁶", "Time"], rows)


def main() -> None:
    levels()
    delays()
    variance_delays()
    least_jumps()
    cost()
