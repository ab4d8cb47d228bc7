"""The digests of captured values that releases up to 0.3.0 stored in place of the whole reach."""

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .design import Design
from .fingerprint import digest, held_by, is_fixed

_DEEPEST = 5

Spelling = Callable[[Any], str]


def plain_spelling(value: Any) -> str:
    return repr(value.item() if isinstance(value, np.generic) else value)


def numpy_2_spelling(value: Any) -> str:
    """The digests of release 0.1.0 have this one if it ran under NumPy 2."""
    plain = plain_spelling(value)
    return f"np.{type(value).__name__}({plain})" if isinstance(value, np.generic) else plain


def _content(value: Any, spell: Spelling, depth: int = 0, in_object: bool = False) -> str:
    if value is None or isinstance(value, str | int | float):
        return spell(value)
    if depth == _DEEPEST or inspect.ismodule(value) or inspect.isclass(value):
        return repr(getattr(value, "__name__", None))
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else value
        return f"[{', '.join(_content(item, spell, depth + 1, in_object) for item in items)}]"
    if hasattr(value, "__array__") and hasattr(value, "shape"):
        array = np.asarray(value)
        if array.dtype == object:
            return _content(array.tolist(), spell, depth)
        return repr(digest(array.tobytes()))
    attributes = {} if in_object else getattr(value, "__dict__", {})
    public = {name: item for name, item in attributes.items() if not name.startswith("_")}
    return f"({type(value).__qualname__!r}, {_content(public, spell, depth, in_object=True)})"


def _parts(function: Any) -> dict[str, Any] | None:
    if isinstance(function, functools.partial):
        return {"function": function.func, "arguments": list(function.args), **function.keywords}
    if inspect.ismethod(function):
        return {"self": function.__self__}
    return held_by(function) if inspect.isfunction(function) else None


def _walk(value: Any, name: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    if (parts := _parts(value)) is not None:
        for key, part in parts.items() if depth < _DEEPEST else ():
            yield from _walk(part, f"`{key}` in {name}", depth + 1)
    elif value is not None and not is_fixed(value):
        yield name, value


def captured_values(design: Design, spell: Spelling = plain_spelling) -> dict[str, str]:
    contents = {
        place: _content(value, spell)
        for kind in ("model", "procedure", "metric")
        for name, function in getattr(design, f"{kind}s").items()
        for place, value in _walk(function, f"the {kind} {name!r}")
    }
    return {place: digest(text.encode()) for place, text in contents.items() if text != "[]"}
