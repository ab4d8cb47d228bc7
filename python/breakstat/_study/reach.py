"""Digests of the user's own functions and values that a model, a procedure or a metric reaches.

The code of installed libraries is known only by its name. docs/running.md has the rules.
"""

import contextlib
import ctypes
import dataclasses
import dis
import functools
import gc
import importlib
import inspect
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from .._procedures.registry import find_procedure
from .fingerprint import describe, digest, without_code

Reach = dict[str, str]
"""From a place, such as "`SCALE` in `helper` in ", to the digest of what is there."""
Parts = dict[str, Any]

CODE = "python {}.{} ".format(*sys.version_info)
"""It starts the digests of bytecode, which cannot be compared across versions."""

_DEEPEST, _MOST_KEYS = 24, 100
_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])
_PLAIN = (type(None), str, bytes, int, float, complex, range, slice, Path)


def _is_own(file: str | None) -> bool:
    if file is None or file.startswith("<frozen"):
        return False
    path = Path(file)
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (is_installed or any(map(path.is_relative_to, _LIBRARIES)))


def _is_own_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return kind.__module__ == "__main__" or _is_own(file)


@functools.lru_cache(1024)
def _instructions(code: CodeType) -> tuple[tuple[str, Any], ...]:
    """With those of the functions inside it, and without lines, comments or docstrings."""
    found: list[tuple[str, Any]] = []
    for each in dis.get_instructions(code):
        if isinstance(each.argval, CodeType):
            found += _instructions(each.argval)
        elif each.opname != "NOP":
            is_set = isinstance(each.argval, frozenset)
            found.append((each.opname, sorted(map(repr, each.argval)) if is_set else each.argval))
    return tuple(found)


def _function_parts(function: Any) -> Parts:
    """Its globals, captured variables and defaults, and what it takes from the user's modules."""
    code = function.__code__
    instructions = _instructions(code)
    named = {name for op, name in instructions if op in ("LOAD_GLOBAL", "LOAD_NAME")}
    parts = {name: function.__globals__[name] for name in named & function.__globals__.keys()}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # It has no value yet.
            parts[name] = cell.cell_contents
    arguments = code.co_varnames[: code.co_argcount]
    parts |= zip(arguments[::-1], (function.__defaults__ or ())[::-1], strict=False)
    parts |= function.__kwdefaults__ or {}
    for name in {name for op, name in instructions if op == "IMPORT_NAME" and name}:
        with contextlib.suppress(ImportError):
            parts[name] = importlib.import_module(name)

    used = {name for op, name in instructions if op.endswith(("_ATTR", "_METHOD", "_FROM"))}
    modules, seen = list(parts.items()), set()
    for name, module in modules:
        if inspect.ismodule(module) and module not in seen and _is_own(_file_of(module)):
            seen.add(module)
            members = {f"{name}.{key}": vars(module)[key] for key in used & vars(module).keys()}
            parts |= members
            modules += sorted(members.items(), key=lambda item: item[0])
    return parts


def _file_of(module: Any) -> str | None:
    """A package without an `__init__.py` has only a folder."""
    return vars(module).get("__file__") or next(iter(vars(module).get("__path__", ())), None)


def _foreign_function(function: Any) -> tuple[str, Parts]:
    """One of ctypes holds on to the library that it came from, or to the Python that it calls."""
    holders = list((function._objects or {}).values())
    for holder in holders:
        if isinstance(holder, ctypes.CDLL):
            file = Path(holder._name or "")
            library = digest(file.read_bytes()) if file.is_file() else holder._name
            return f"{getattr(function, '__name__', '')} of {library}", {}
    called = [
        own for own in gc.get_referents(*holders) if callable(own) and not inspect.isclass(own)
    ]
    return "ctypes", {"callback": called[:1]}


def _ours(value: Any, settings: Parts) -> tuple[str, Parts]:
    """Two spellings of one setting count as the same."""
    unseen = {
        name: item
        for name, item in settings.items()
        if callable(item) or hasattr(item, "__array__") or isinstance(item, tuple)
    }
    return repr(without_code(describe(value))), unseen


def _open(value: Any) -> tuple[str, Parts]:
    """What tells a value from others, apart from the parts that it holds."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, _PLAIN):
        return repr(value), {}
    if inspect.ismodule(value):
        return value.__name__, {}
    if inspect.isclass(value):
        own = [kind for kind in reversed(value.__mro__) if _is_own_class(kind)]
        members = {name: item for kind in own for name, item in vars(kind).items()}
        return value.__qualname__, {
            name: item
            for name, item in members.items()
            if inspect.isfunction(item) or not name.startswith(("__", "_abc_"))
        }
    if inspect.isfunction(value) and _is_own(value.__code__.co_filename):
        return CODE + repr(_instructions(value.__code__)), _function_parts(value)
    if known := find_procedure(value):
        return _ours(value, known[1])
    if isinstance(value, functools.partial):
        arguments = {"function": value.func, "arguments": value.args, **value.keywords}
        return repr(sorted(arguments)), arguments
    if inspect.ismethod(value):
        return "method", {"self": value.__self__, "method": value.__func__}
    if isinstance(value, property):
        return "property", {"getter": value.fget}
    if isinstance(value, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return _foreign_function(value)
    if isinstance(value, set | frozenset):
        return repr(sorted(_open(item)[0] for item in list(value))), {}
    if isinstance(value, dict):
        items = list(value.items())
        if len(items) <= _MOST_KEYS and all(isinstance(key, str) for key, _ in items):
            return repr(sorted(dict(items))), dict(items)
        return _open(items)
    if isinstance(value, list | tuple):
        opened = list(map(_open, value)) if all(isinstance(v, _PLAIN) for v in value) else None
        if opened is not None:
            return repr([text for text, _ in opened]), {}
        return f"{len(value)} items", {f"[{j}]": item for j, item in enumerate(list(value))}
    return _open_object(value)


def _open_object(value: Any) -> tuple[str, Parts]:
    kind, attributes = type(value), dict(getattr(value, "__dict__", {}))
    if _is_own_class(kind):
        slots = (name for name in getattr(kind, "__slots__", ()) if hasattr(value, name))
        attributes |= {name: getattr(value, name) for name in slots}
        return repr(sorted(attributes)), {"class": kind, **attributes}
    if dataclasses.is_dataclass(value):
        return _ours(value, attributes)
    if hasattr(value, "__array__") and hasattr(value, "shape"):
        array = np.asarray(value)
        content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
        return f"{array.shape} {digest(content)}", {}
    # A library's function, perhaps around one of the user's, as after `numba.njit`.
    if isinstance(name := getattr(value, "__name__", None), str):
        home = str(getattr(value, "__module__", None)).partition(".")[0]
        inner = getattr(value, "__wrapped__", attributes.get("pyfunc"))
        is_own = inspect.isfunction(inner) and _is_own(inner.__code__.co_filename)
        return (name, {"function": inner}) if is_own else (f"{home} {name}", {})
    # Of its other objects, such as a distribution of SciPy, only the settings count.
    settings = {
        name: item
        for name, item in attributes.items()
        if not name.startswith("_") and isinstance(item, (*_PLAIN, tuple, list, dict, np.ndarray))
    }
    law = type(attributes.get("dist")).__qualname__
    return f"{kind.__qualname__} {law} {without_code(describe(settings))}", {}


def _walk(root: Any) -> Iterator[tuple[str, str]]:
    """Level by level, so that whatever is reached twice gets its shortest name."""
    level, seen = [("", root)], {}
    for _ in range(_DEEPEST):
        inner = []
        for place, value in level:
            text, parts = _open(value)
            yield place, CODE * text.startswith(CODE) + digest(text.encode(errors="replace"))
            if parts and id(value) not in seen:
                seen[id(value)] = value
                inner += [(f"`{name}` in {place}", parts[name]) for name in sorted(parts)]
        level = inner


def reach_of(function: Any) -> Reach:
    return dict(_walk(function))
