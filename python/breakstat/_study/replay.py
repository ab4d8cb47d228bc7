"""Single repetitions of a study, from the random streams that they have in their chunks."""

import contextlib
import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import simulate
from .._input import table_of
from .._options import methods, mosum, schemes
from .._procedures.options import Keywords
from .._procedures.registry import PROCEDURES, Procedure, find_procedure, restated
from .._runtime.run import Run, draw_key
from .._storage import Stored
from .._types import FloatArray, IntArray
from ..simulate import Model
from .design import Design, Key, derive_key
from .fingerprint import describe
from .user_code import Analyse, seeded_call, simulate_one

_CLASSES = {**vars(methods), **vars(mosum), **vars(schemes), **vars(simulate)}


def model_run(design: Design, model: str, n: int, numbers: IntArray, threads: int) -> Run:
    names = () if design.common_noise else (model, n)
    return Run(derive_key(design.key, "model", *names), 0, threads, numbers, details=False)


def procedure_run(design: Design, name: str, model: str, n: int, run: Run) -> Run:
    """A seed that is bound to one of our procedures takes the place of the study's."""
    known = find_procedure(design.procedures[name])
    seed = known[1].get("rng") if known else None
    key = design.key if seed is None else draw_key(copy.deepcopy(seed))
    return run._replace(key=derive_key(key, "procedure", name, model, n))


def _full_result(ours: Procedure, keywords: Keywords, values: FloatArray, run: Run, j: int) -> Any:
    own, shared = ours.read(keywords)
    values = values[:, 0] if values.shape[1:] == (1,) else values
    table = table_of(values[..., None].copy(), shared.nan_policy, shared.sample_size)
    if table.errors:
        raise ValueError(table.errors[0])
    series = table.series(0)
    plan = restated(own, series).plan(series)
    settings = plan.prepare(shared.n_resamples, 0, shared.workers or run.threads)
    run = settings._replace(key=run.key, series_numbers=run.series_numbers[j : j + 1])
    return plan.build(plan.find(series, run), series)


def caller_of(procedure: Callable[..., Any]) -> Analyse:
    if (known := find_procedure(procedure)) is None:
        return seeded_call(procedure)
    return lambda values, run, j: _full_result(*known, values, run, j)


def series_of(design: Design, name: str, n: int, repetition: int) -> FloatArray:
    model, run = design.models[name], model_run(design, name, n, np.array([repetition]), 1)
    if isinstance(model, Model):
        return model._layout(n)._replace(aligned=design.common_noise).simulate(run)[0][..., 0]
    return simulate_one(model, n, run, 0)[0]


def result_of(
    design: Design, model: str, n: int, repetition: int, procedure: str, threads: int
) -> Any:
    run = procedure_run(
        design, procedure, model, n, Run((0, 0), 0, threads, np.array([repetition]))
    )
    return caller_of(design.procedures[procedure])(series_of(design, model, n, repetition), run, 0)


def _build(description: Any) -> Any:
    if isinstance(description, list):
        return list(map(_build, description))
    if not isinstance(description, dict):
        return description
    keywords = {k: _build(v) for k, v in description.items() if k not in ("type", "procedure")}
    if "procedure" in description:
        return partial(PROCEDURES[description["procedure"]].function, **keywords)
    if not issubclass(kind := _CLASSES[description["type"]], Stored):
        raise TypeError(kind)
    return kind(**keywords)


def _rebuild(descriptions: dict[str, Any]) -> dict[str, Callable[..., Any]]:
    """Those of our models or procedures that their descriptions tell completely."""
    built = {}
    for name, description in descriptions.items():
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if callable(item := _build(description)) and describe(item) == description:
                built[name] = item
    return built


def describe_ours(design: Design | None) -> dict[str, Any] | None:
    """The arguments of `rebuild_design`."""
    if design is None:
        return None
    return {
        "key": design.key,
        "common_noise": design.common_noise,
        "models": {k: describe(v) for k, v in design.models.items() if isinstance(v, Model)},
        "procedures": {k: describe(v) for k, v in design.procedures.items() if find_procedure(v)},
    }


def rebuild_design(
    key: Key, common_noise: bool, models: dict[str, Any], procedures: dict[str, Any]
) -> Design:
    return Design(_rebuild(models), _rebuild(procedures), key, common_noise)
