"""El Ktaibi and Ivanoff (2019): Tables 1 and 2 at n = 200, and Examples 1, 2 and 5."""

from functools import partial

import breakstat as bs
from breakstat.simulate import ARMA, GARCH, Model, Piecewise

from ..estimate import rejections
from ..report import write_table

# KS / CvM, for blocks of 5 and of 10.
PUBLISHED = {
    ("Size", 0.1): ("0.068 / 0.050", "0.080 / 0.052"),
    ("Size", 0.5): ("0.134 / 0.108", "0.092 / 0.083"),
    ("Size", 0.9): ("0.668 / 0.623", "0.376 / 0.339"),
    ("Mean", 0.1): ("0.945 / 0.928", "0.900 / 0.928"),
    ("Mean", 0.5): ("0.985 / 0.988", "0.968 / 0.970"),
    ("Mean", 0.9): ("1 / 1", "1 / 1"),
    ("Normal to Cauchy", 0.2): ("0.483 / 0.455", "0.495 / 0.478"),
    ("Normal to Cauchy", 0.5): ("0.713 / 0.708", "0.550 / 0.500"),
    ("Normal to Cauchy", 0.9): ("0.980 / 0.983", "0.843 / 0.790"),
}


def joined(before: ARMA | GARCH, after: ARMA | GARCH, at: float = 0.5) -> Model:
    return Piecewise([before, after], [at], restart=True)


def rates(models: dict[str, Model], n: int, length: int, count: int, resamples: int) -> list[str]:
    test = partial(bs.distribution_test, method=bs.BlockBootstrap(length), n_resamples=resamples)
    table = rejections(
        models, {name: partial(test, statistic=name) for name in ("ks", "cvm")}, n, count
    )
    return [f"{row.ks:.3f} / {row.cvm:.3f}" for row in table.itertuples()]


def tables() -> None:
    models, published = {}, []
    for (kind, rho), figures in PUBLISHED.items():
        noise = ARMA(rho)
        kinds = {
            "Size": {"Size": noise},
            "Mean": {
                f"Shift of {d}": joined(noise, ARMA(rho, mean=d / (1 - rho))) for d in (0.5, 0.6)
            },
            "Normal to Cauchy": {kind: joined(noise, ARMA(rho, innovations="cauchy"))},
        }
        for name, model in kinds[kind].items():
            models[f"{name}, ρ = {rho}"] = model
            published.append(figures)
    five, ten = (rates(models, 200, length, 1000, 499) for length in (5, 10))
    rows = [
        [name, a, p[0], b, p[1]] for name, a, b, p in zip(models, five, ten, published, strict=True)
    ]
    write_table("el-ktaibi-tables", ["", "Blocks of 5", "Paper", "Blocks of 10", "Paper"], rows)


def examples() -> None:
    linear = {}
    for number, law in [(1, "normal"), (2, "cauchy")]:
        noise = partial(ARMA, 0.5, innovations=law)
        linear[f"Example {number}, no change"] = noise()
        shift = 0.1 if number == 1 else 0.2
        linear[f"Example {number}, innovations shifted by {shift}"] = joined(
            noise(), noise(mean=2 * shift)
        )
        linear[f"Example {number}, scale × 1.2"] = joined(noise(), noise(scale=1.2))
    arch = {
        f"Example 5, independent to ARCH {a}": joined(ARMA(), GARCH(1 - a, a)) for a in (0.3, 0.6)
    }
    arch |= {
        f"Example 5, ARCH 0.5 to {a}": joined(GARCH(0.5, 0.5), GARCH(1 - a, a)) for a in (0.5, 0.8)
    }
    found = rates(linear, 10_000, 25, 200, 99) + rates(arch, 5000, 10, 200, 99)
    write_table("el-ktaibi-examples", ["", "KS / CvM"], zip(linear | arch, found, strict=True))


def converging() -> None:
    models = {}
    for number, law, shift, scale in [(1, "normal", 0.2, 1.4), (2, "cauchy", 0.4, 1.6)]:
        noise = partial(ARMA, 0.5, innovations=law)
        models |= {
            f"Example {number}, no change": noise(),
            f"Example {number}, innovations shifted by {shift}": joined(
                noise(), noise(mean=2 * shift), 0.08
            ),
            f"Example {number}, scale × {scale}": joined(noise(), noise(scale=scale), 0.08),
        }
    found = rates(models, 15_000, 15, 200, 99)
    write_table("el-ktaibi-converging", ["", "KS / CvM"], zip(models, found, strict=True))


def main() -> None:
    tables()
    examples()
    converging()
