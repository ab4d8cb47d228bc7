"""Size, power and coverage of the defaults."""

from functools import partial

import numpy as np
import pandas as pd

import breakstat as bs
from breakstat.simulate import ARMA, Piecewise, signal

from .estimate import SEED, estimate, rejections
from .models import PANEL, panel_with_jump
from .report import percent, store_table, write_table


def size_and_power_table(name: str, size: pd.DataFrame, power: pd.DataFrame) -> None:
    rows = [[f"`{model}`", *map(percent, sizes)] for model, sizes in size.iterrows()]
    rows.append(["Mean distance from 5", *(percent(v, 2) for v in (size - 0.05).abs().mean())])
    rows.append(["Mean power", *map(percent, power.mean())])
    write_table(name, ["Noise", *size], rows)


def cusum() -> None:
    sizes, powers = [], []
    for n, resamples in [(50, 999), (100, 999), (200, 999), (1000, 199)]:
        test = {f"n = {n:,}": partial(bs.cusum_test, n_resamples=resamples)}
        sizes.append(rejections(PANEL, test, n, 4000))
        powers.append(rejections(panel_with_jump(7, n), test, n, 4000 if n == 200 else 2000))
    size_and_power_table("cusum-default", pd.concat(sizes, axis=1), pd.concat(powers, axis=1))

    methods = ("permutation", "bootstrap", "block", "block-permutation", "frequency", "asymptotic")
    tests = {method: partial(bs.cusum_test, method=method, n_resamples=499) for method in methods}
    size_and_power_table(
        "cusum-methods",
        rejections(PANEL, tests, 200, 4000),
        rejections(panel_with_jump(7, 200), tests, 200, 1000),
    )


def locate() -> None:
    intervals = {
        "Default": partial(bs.locate_change, n_resamples=499),
        "Basic, blocks": partial(bs.locate_change, method="block", n_resamples=499),
        "Asymptotic, `ar`": partial(bs.locate_change, method="asymptotic", long_run_variance="ar"),
        "Asymptotic, Bartlett": partial(bs.locate_change, method="asymptotic"),
    }
    settings = [
        (80, 40, 0.1, 0.5),
        (80, 20, 0.3, 1),
        (80, 40, 0.3, 2),
        (200, 60, 0.5, 1.5),
        (200, 100, 0.8, 3),
        (500, 250, 0.5, 1),
    ]
    groups = [
        ({f"n = {n}, m = {m}, ρ = {rho}, jump {d}": ARMA(rho).with_change(m, mean=d)}, n)
        for n, m, rho, d in settings
    ]
    groups.append(({f"`{name}`": model for name, model in panel_with_jump(10, 200).items()}, 200))
    rows = []
    for models, n in groups:
        found = estimate(models, intervals, n, 2000)
        for name in models:
            pairs = zip(
                found("coverage").loc[name], found("interval_length").loc[name], strict=True
            )
            rows.append(
                [name, *(f"{percent(covered)} ({length:.0f})" for covered, length in pairs)]
            )
    write_table("coverage", ["Series", *intervals], rows)


def _share_with_false_change(model: Piecewise, call: partial) -> float:
    """A change is false unless it is the nearest estimate of a true one."""
    sample = model.sample(n_series=2000, rng=SEED)
    found = bs.batch(call, sample.values, confidence_level=None, rng=SEED).locations
    truth = sample.changes[0][:, None]
    return np.mean(
        [len(k) > 0 and len(set(np.abs(k - truth).argmin(axis=1))) < len(k) for k in found]
    )


def segment() -> None:
    default = partial(bs.segment, n_resamples=199)
    calm = [
        1 - estimate(PANEL, {"default": default}, n, count)("right_number").default
        for n, count in [(200, 1000), (1000, 400)]
    ]
    rows = [[f"`{name}`", *(percent(rates[name]) for rates in calm)] for name in PANEL]
    write_table("segment-alarms", ["Noise", "n = 200", "n = 1,000"], rows)

    signals = {name: signal(name) for name in ("blocks", "fms", "mix", "teeth10", "stairs10")}
    methods = {
        "permutation": partial(default, method="permutation", n_resamples=999),
        "default": default,
    }
    found = estimate(signals, methods, None, 2000)
    rows = []
    for column, what in [("right_number", "Right number"), ("coverage", "Coverage")]:
        rows += [
            [f"{what}, {m}", *map(percent, found(column)[m]), percent(found(column)[m].mean())]
            for m in methods
        ]
    for method, call in methods.items():
        shares = [_share_with_false_change(model, call) for model in signals.values()]
        rows.append([f"A false change, {method}", *map(percent, shares), percent(np.mean(shares))])
    write_table("segment-signals", ["", *(f"`{name}`" for name in signals), "Mean"], rows)

    truth = np.array([200, 400, 600, 800])
    jumps = Piecewise([ARMA(0.7, mean=mean) for mean in (0, 3, 0, 3, 0)], truth.tolist())
    results = [
        result
        for result in bs.batch(
            bs.segment,
            jumps.sample(1000, n_series=500, rng=SEED).values,
            n_resamples=199,
            rng=SEED,
        )
        if len(result.changes) == 4
    ]
    row = [percent(len(results) / 500)]
    for name, join in [("interval", np.mean), ("simultaneous_interval", np.all)]:
        ends = np.array(
            [[getattr(change, name) for change in result.changes] for result in results]
        )
        row.append(
            percent(np.mean(join((ends[..., 0] <= truth) & (truth <= ends[..., 1]), axis=1)))
        )
    store_table(
        "segment-jumps", ["Right number", "Pointwise coverage", "Simultaneous coverage"], [row]
    )


def distribution() -> None:
    test = partial(bs.distribution_test, n_resamples=399)
    tests = {
        "Default": test,
        "Default, `ks`": partial(test, statistic="ks"),
        "`block`": partial(test, method="block"),
    }
    calm = {f"`{name}`": model for name, model in PANEL.items()} | {
        "AR(1) 0.5, Cauchy": ARMA(0.5, innovations="cauchy")
    }
    changed = {
        "Power: jump of 1": ARMA(0.5).with_change(0.5, mean=1),
        "Power: scale × 3": ARMA(0.5).with_change(0.5, scale=3),
    }
    table = pd.concat([rejections(calm, tests, 200, 4000), rejections(changed, tests, 200, 2000)])
    write_table(
        "distribution",
        ["Noise", *tests],
        [[name, *map(percent, row)] for name, row in table.iterrows()],
    )


def scores() -> None:
    calls = {"`cusum_test`": bs.cusum_test, "`segment`": partial(bs.segment, confidence_level=None)}
    names = ("rank", "huber", "sign")
    tests = {
        f"{label}, {name}": partial(call, scores=name, n_resamples=99)
        for label, call in calls.items()
        for name in names
    }
    rates = estimate(PANEL, tests, 200, 1500)("rejection_rate")
    rows = [[f"`{noise}`", *map(percent, row)] for noise, row in rates.iterrows()]
    write_table("scores", ["Noise", *tests], rows)


def main() -> None:
    cusum()
    locate()
    segment()
    distribution()
    scores()
