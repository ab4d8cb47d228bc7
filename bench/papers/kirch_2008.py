"""Kirch (2008), section 5: the frequency permutation test beside the asymptotic one."""

from functools import partial

import matplotlib.pyplot as plt

import breakstat as bs

from ..estimate import SEED
from ..report import percent, save_picture, write_table


def main() -> None:
    figure, axes = plt.subplots(2, 3, figsize=(11, 6.5), layout="constrained")
    rows = []
    for rho, ax in zip((-0.5, -0.3, 0.3, 0.5, 0.7), axes.flat, strict=False):
        noise = bs.simulate.ARMA(rho)
        models = {"d = 0": noise} | {f"d = {d}": noise.with_change(40, mean=d) for d in (0.5, 1, 2)}
        test = partial(bs.cusum_test, long_run_variance=1 / (1 - rho) ** 2, n_resamples=1000)
        tests = {
            f"N = {keep}": partial(test, method=bs.Frequency(keep=keep)) for keep in (60, 70, 80)
        }
        tests["asymptotic"] = partial(test, method="asymptotic")
        result = bs.study(models, tests, n=80, n_repetitions=10_000, rng=SEED, stop_above=0.1)
        result.plot(ax, procedure=["N = 60", "asymptotic"]).set_title(f"ρ = {rho}")
        rates = result.summary().pivot(index="model", columns="procedure", values="rejection_rate")
        rows.append(
            [rho, *(" / ".join(map(percent, rates.loc[name, list(tests)])) for name in models)]
        )
        if rho == 0.3:
            result.plot_qq(axes[1, 2], model="d = 0", procedure=["N = 60", "asymptotic"]).set_title(
                "QQ plot, ρ = 0.3"
            )
        ax.get_legend().remove()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save_picture("kirch", figure)
    write_table("kirch", ["ρ", *models], rows)
