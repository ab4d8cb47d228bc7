"""Reading data frames of other dtypes, beside reading one of float64."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import polars as pl

from breakstat._input import read_table

from .report import write_table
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


def main() -> None:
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
    write_table("reading", header, [[name, *cells] for name, cells in rows.items()])
