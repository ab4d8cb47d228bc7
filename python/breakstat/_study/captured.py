"""Digests of the lists, dictionaries and objects that a study's functions hold.

Most are settings, but some may be state that changes as the study runs. So unlike the fingerprint,
they never make a checkpoint refuse a study.
"""

import dis
import functools
import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .fingerprint import digest, held_by, is_fixed

_DEEPEST = 5
_MUTATORS = {"add", "append", "clear", "extend", "insert", "pop", "remove", "setdefault", "update"}


def _content(value: Any, depth: int = 0, in_object: bool = False) -> object:
    if value is None or isinstance(value, str | int | float):
        return value
    if depth == _DEEPEST or inspect.ismodule(value) or inspect.isclass(value):
        return getattr(value, "__name__", None)
    if isinstance(value, dict):
        return _content(list(value.items()), depth, in_object)
    if isinstance(value, list | tuple):
        return [_content(item, depth + 1, in_object) for item in value]
    if hasattr(value, "__array__") and hasattr(value, "shape"):
        array = np.asarray(value)
        return _content(array.tolist(), depth) if array.dtype == object else digest(array.tobytes())
    attributes = {} if in_object else getattr(value, "__dict__", {})
    public = {name: item for name, item in attributes.items() if not name.startswith("_")}
    return type(value).__qualname__, _content(public, depth, in_object=True)


def _written_by(function: Any) -> set[str]:
    """The captured variables that a function plainly writes into, as it does a counter or a log."""
    steps = list(dis.get_instructions(function))
    return {
        step.argval
        for step, second, third in zip(steps, steps[1:], steps[2:], strict=False)
        if step.opname == "LOAD_DEREF"
        and (
            second.opname in ("STORE_ATTR", "COPY")
            or (second.opname in ("LOAD_METHOD", "LOAD_ATTR") and second.argval in _MUTATORS)
            or third.opname in ("STORE_SUBSCR", "COPY")
        )
    }


def _parts(function: Any) -> dict[str, Any] | None:
    if isinstance(function, functools.partial):
        return {"function": function.func, "arguments": list(function.args), **function.keywords}
    if inspect.ismethod(function):
        return {"self": function.__self__}
    if not inspect.isfunction(function):
        return None
    state = _written_by(function)
    return {name: value for name, value in held_by(function).items() if name not in state}


def _walk(value: Any, name: str, depth: int = 0) -> Iterator[tuple[str, str]]:
    if (parts := _parts(value)) is not None:
        for key, part in parts.items() if depth < _DEEPEST else ():
            yield from _walk(part, f"`{key}` in {name}", depth + 1)
    # What starts out empty is there to be filled.
    elif value is not None and not is_fixed(value) and (content := _content(value)) != []:
        yield name, digest(repr(content).encode())


def captured_values(functions: Mapping[str, Any], kind: str) -> dict[str, str]:
    return {
        place: found
        for name, function in functions.items()
        for place, found in _walk(function, f"the {kind} {name!r}")
    }
