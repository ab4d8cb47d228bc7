"""Hušková and Kirch (2008), section 4: CoLe and CoIL plots, with our default beside them."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import breakstat as bs
from breakstat._core import ArgmaxLimit

from ..estimate import SEED
from ..report import percent, save_picture, write_table


def unrounded(model: bs.simulate.Model, gamma: float, m: int) -> str:
    """The asymptotic interval as the paper has it, with ends that are neither rounded nor cut."""
    ends = []
    for x in model.sample(80, n_series=1000, rng=SEED).values.T:
        found = bs.locate_change(x, gamma=gamma, method="asymptotic")
        share = found.location / len(x)
        left = (1 - share) * (1 - gamma) + share * gamma
        points = [ArgmaxLimit(a, 1 - a).upper_point(0.025) for a in (left, 1 - left)]
        ends.append(found.location + found._basis["scale"] * np.multiply(points, [-1, 1]))
    low, high = np.transpose(ends)
    return f"{percent(np.mean((low <= m) & (m <= high)))} ({np.mean(high - low):.0f})"


def main() -> None:
    figure, axes = plt.subplots(2, 4, figsize=(12, 5.6), layout="constrained")
    rows = []
    for gamma, m, rho in [(0, 40, 0.1), (0.5, 20, 0.3)]:
        models = {f"d = {d}": bs.simulate.ARMA(rho).with_change(m, mean=d) for d in (0.5, 1, 2, 4)}
        methods = {
            "asymptotic": "asymptotic",
            "blocks of 4": bs.BlockBootstrap(4),
            "blocks of 8": bs.BlockBootstrap(8),
        }
        intervals = {
            name: partial(bs.locate_change, gamma=gamma, method=method)
            for name, method in methods.items()
        }
        intervals["our default"] = bs.locate_change
        result = bs.study(models, intervals, n=80, n_repetitions=1000, rng=SEED)
        for name, part in result.summary().groupby("model"):
            cells = [
                f"{percent(row.coverage)} ({row.interval_length:.0f})" for row in part.itertuples()
            ]
            rows.append(
                [
                    f"γ = {gamma}, m = {m}, ρ = {rho}, {name}",
                    unrounded(models[name], gamma, m),
                    *cells,
                ]
            )
    for name, above, below in zip(models, *axes, strict=True):
        result.plot_coverage(above, model=name).set_title(name)
        above.get_legend().remove()
        result.plot_length(below, model=name).get_legend().remove()
    figure.legend(*above.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save_picture("huskova-kirch", figure)
    write_table("huskova-kirch", ["Setting", "unrounded", *intervals], rows)
