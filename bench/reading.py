"""Reading frames of other dtypes beside one of float64, and a long table beside a wide one."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import polars as pl

import breakstat as bs
from breakstat._input import read_table

from .report import show_table, store_table
from .timing import duration, race, timed

SHAPES = [(100_000, 20), (1000, 1000)]


def frames(floats: pd.DataFrame) -> Iterator[tuple[str, object]]:
    holed = floats.copy()
    holed.iloc[5, 0] = np.nan
    for dtype in ("Float64", "Int64", "double[pyarrow]", "int64[pyarrow]"):
        yield f"pandas, `{dtype}`", holed.astype(dtype)
    kinds = {name: (float, int, bool)[j % 3] for j, name in enumerate(floats)}
    mixed = floats.astype(kinds).copy()
    yield "pandas, float, int and bool", mixed
    yield "pandas, one column of text", floats.assign(site="north")
    yield "polars, `Float64`", pl.from_pandas(floats)
    yield "polars, float, int and bool", pl.from_pandas(mixed)
    yield "polars, one column of text", pl.from_pandas(floats.assign(site="north"))


def dtypes() -> None:
    rows: dict[str, list[str]] = {"pandas, `float64`": []}
    for shape in SHAPES:
        counts = np.random.default_rng(1).poisson(9, shape)
        # Stored column by column, which is the fastest to read.
        floats = pd.DataFrame(np.asfortranarray(counts, float), copy=False).add_prefix("x")
        names, others = zip(*frames(floats), strict=True)
        timers = [timed(partial(read_table, frame, "omit")) for frame in (floats, *others)]
        plain, *times = race(*timers, rounds=7)
        rows["pandas, `float64`"].append(duration(plain))
        for name, time in zip(names, times, strict=True):
            rows.setdefault(name, []).append(f"{time / plain:.1f}")
    header = ["Frame", *(f"{n:,} × {m:,}" for n, m in SHAPES)]
    show_table("reading", header, [[name, *cells] for name, cells in rows.items()])


def long_table() -> None:
    rng, days = np.random.default_rng(1), pd.date_range("2020", periods=100)
    wide = pd.DataFrame(rng.normal(size=(100, 10_000)), days).add_prefix("shop ")
    long = wide.melt(var_name="shop", ignore_index=False)
    long.index += pd.to_timedelta(np.repeat(rng.integers(700, size=10_000), 100), "D")
    long = long.sort_index(kind="stable")

    def grouped(run: Callable[..., object]) -> object:
        return run(long.groupby("shop")["value"])

    rows = []
    for name, procedure in {
        "`segment`": bs.segment,
        "`cusum_test`": bs.cusum_test,
        "`cusum_test`, 199 resamples": partial(bs.cusum_test, n_resamples=199),
        "`cusum_test`, asymptotic": partial(bs.cusum_test, method="asymptotic"),
    }.items():
        run = partial(bs.batch, procedure, rng=1, workers=2)
        of_wide, of_long = race(timed(partial(run, wide)), timed(partial(grouped, run)), rounds=5)
        rows.append([name, duration(of_wide), f"{of_long / of_wide:.2f}"])
    store_table("long-table", ["Call", "The wide frame", "The groupby over that"], rows)


def main() -> None:
    dtypes()
    long_table()
