"""What a result says of several channels."""

from typing import Any, TypeAlias

from .._input import Series
from .._types import FloatArray

PerChannel: TypeAlias = Any
"""A float, or with pooled channels an array that has one for each."""

_MOST_LISTED = 4
_WORTH_LISTING = 0.005


def per_channel(values: FloatArray, series: Series) -> list[PerChannel]:
    """From the core's values for one channel after another to an entry for each place."""
    if len(series.shape) == 1:
        return values.tolist()  # type: ignore[no-any-return]
    table = values.reshape(series.shape[1], -1).T.copy()
    table.setflags(write=False)
    return list(table)


def name_shares(shares: FloatArray, series: Series) -> dict[Any, float]:
    return {series.channel_name(c): share for c, share in enumerate(shares.tolist())}


def describe_shares(shares: dict[Any, float], effects: list[str] | None = None) -> str:
    """The largest, each perhaps with what the change did there."""
    names = list(shares)
    ranked = sorted(range(len(names)), key=lambda c: -shares[names[c]])
    listed = [c for c in ranked[:_MOST_LISTED] if shares[names[c]] >= _WORTH_LISTING] or ranked[:1]
    texts = [
        f"{names[c]}: {shares[names[c]]:.0%}" + (f" ({effects[c]})" if effects else "")
        for c in listed
    ]
    return ", ".join(texts) + ", ..." * (len(listed) < len(names))
