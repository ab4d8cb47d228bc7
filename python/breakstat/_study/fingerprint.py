"""Describes models and procedures in JSON, to tell whether a checkpoint belongs to a study.

Options at their defaults are left out, so that a release which adds one still knows old studies.
"""

import copy
import dataclasses
import functools
import hashlib
import inspect
from types import CodeType
from typing import Any

import numpy as np

from .._options.methods import Method
from .._procedures.registry import find_procedure
from .._runtime.run import draw_key
from ..simulate import Model

_WITHOUT_EFFECT = ("workers", "progress")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _code_digest(code: CodeType) -> str:
    constants = [
        _code_digest(c)
        if isinstance(c, CodeType)
        else sorted(map(repr, c))
        if isinstance(c, frozenset)
        else c
        for c in code.co_consts
    ]
    return digest(code.co_code + repr((constants, code.co_names)).encode())


def is_fixed(value: object) -> bool:
    """Whether a captured value is a setting, unlike a list or a counter that changes as it runs."""
    kinds = (str, int, float, tuple, np.ndarray, np.generic, functools.partial)
    return isinstance(value, kinds) or inspect.isfunction(value) or dataclasses.is_dataclass(value)


def held_by(function: Any) -> dict[str, Any]:
    """A function's captured variables and defaults."""
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    captured = {name: cell.cell_contents for name, cell in cells}
    return captured | {"defaults": function.__defaults__, **(function.__kwdefaults__ or {})}


def _describe_function(function: Any, depth: int) -> dict[str, Any]:
    held = held_by(function)
    values = {name: describe(value, depth) for name, value in held.items() if is_fixed(value)}
    return {
        "function": function.__qualname__,
        "values": values,
        "code": _code_digest(function.__code__),
    }


def _law_of(value: Any, owner: object) -> Any:
    """A model's innovations may be a frozen distribution of SciPy."""
    is_frozen = isinstance(owner, Model) and all(
        hasattr(value, a) for a in ("dist", "args", "kwds")
    )
    return [value.dist.name, value.args, value.kwds] if is_frozen else value


def _describe_fields(instance: Any, depth: int) -> Any:
    changed = {
        field.name: describe(_law_of(getattr(instance, field.name), instance), depth)
        for field in dataclasses.fields(instance)
        if field.compare
        and describe(getattr(instance, field.name), depth) != describe(field.default, depth)
    }
    if isinstance(instance, Method) and not changed:
        return instance.name
    return {"type": type(instance).__name__, **changed}


def describe(value: Any, depth: int = 0) -> Any:
    depth += 1
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if depth > 12:
        return "..."
    if isinstance(value, list | tuple | range):
        return [describe(item, depth) for item in value]
    if isinstance(value, dict):
        return {str(key): describe(item, depth) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return {"array": digest(repr(value.tolist()).encode())}
    if known := find_procedure(value):
        ours, keywords = known
        defaults = ours.signature.parameters
        given = {
            name: describe(item, depth)
            for name, item in keywords.items()
            if name not in _WITHOUT_EFFECT
        }
        for name in ("regressors", "sample_size"):
            if keywords.get(name) is not None:
                given[name] = describe(np.asarray(keywords[name]), depth)
        if callable(keywords.get("statistic")):  # numba's objects hold addresses.
            given["statistic"] = describe(inspect.unwrap(keywords["statistic"]), depth)
        if keywords.get("rng") is not None:
            given["rng"] = list(draw_key(copy.deepcopy(keywords["rng"])))
        changed = {
            name: item
            for name, item in given.items()
            if name not in defaults or item != defaults[name].default
        }
        return {"procedure": ours.name, **changed}
    if isinstance(value, functools.partial):
        return {"partial": describe([value.func, value.args, value.keywords], depth)}
    if inspect.ismethod(value):
        return {"method": describe([value.__self__, value.__func__], depth)}
    if inspect.isfunction(value):
        return _describe_function(value, depth)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _describe_fields(value, depth)
    settings = {
        name: item for name, item in getattr(value, "__dict__", {}).items() if is_fixed(item)
    }
    return {
        "object": getattr(value, "__name__", type(value).__qualname__),
        "values": describe(settings, depth),
    }


def without_code(description: Any) -> Any:
    """Bytecode differs between versions of Python, and so cannot be compared across them."""
    if isinstance(description, list):
        return [without_code(item) for item in description]
    if isinstance(description, dict):
        return {key: without_code(item) for key, item in description.items() if key != "code"}
    return description
