"""Which model without a change each of the others is held against."""

from collections.abc import Collection, Mapping
from typing import Any

from .. import _checks
from ..simulate import Model
from .design import Design, Null
from .fingerprint import describe, digest

Factors = Mapping[str, Mapping[str, Any]]


def label_noises(design: Design) -> dict[str, str]:
    """Those of our models that are alike until their first change get the same label."""
    labels: dict[str, str] = {}
    for name, n, _ in design.cells:
        if isinstance(model := design.models[name], Model) and name not in labels:
            layout = model._layout(n)
            first = layout.regimes[0]
            law = first._law()[2:], float(first._law()[0]), describe(first).get("innovations")
            added = None if layout.added is None else layout.bends or digest(layout.added.tobytes())
            shared = layout.channels, layout.common_deviation, layout.common_after
            labels[name] = digest(repr((law, added, shared, layout.trials)).encode())
    return labels


def _by_level(model: str, levels: Mapping[str, Any], factors: Factors) -> str | None:
    """The model that has these levels, and otherwise the same as the given one."""
    if not any(levels.items() <= own.items() for own in factors.values()):
        raise ValueError(f"null={dict(levels)!r} names levels that no model has.")
    wanted = {**factors.get(model, {}), **levels}
    return next((name for name, own in factors.items() if own == wanted), None)


def _by_default(
    model: str, calm: Collection[str], factors: Factors, noises: Mapping[str, str]
) -> str | None:
    if model in calm or len(calm) == 1:
        return model if model in calm else next(iter(calm))
    if own := factors.get(model):
        others = {
            name: factors[name] for name in calm if factors.get(name, {}).keys() == own.keys()
        }
        distances = {name: sum(own[f] != levels[f] for f in own) for name, levels in others.items()}
        nearest = [name for name, d in distances.items() if d == min(distances.values())]
        if len(nearest) == 1:
            return nearest[0]
    return next((name for name in calm if noises.get(name, "") == noises.get(model)), None)


def choose_nulls(
    is_calm: Mapping[str, bool], null: Null, factors: Factors, noises: Mapping[str, str]
) -> dict[str, str | None]:
    """`is_calm` tells for every model whether it is without a change."""
    if null is None:
        calm = dict.fromkeys(name for name in is_calm if is_calm[name])
        return {model: _by_default(model, calm, factors, noises) for model in is_calm}
    if not isinstance(null, Mapping):
        null = dict.fromkeys(is_calm, null)
    elif null and any(null.keys() <= own.keys() for own in factors.values()):
        return {model: _by_level(model, null, factors) for model in is_calm}
    names = {model: null.get(model) for model in is_calm}
    return {model: name and _checks.one_of("null", name, is_calm) for model, name in names.items()}
