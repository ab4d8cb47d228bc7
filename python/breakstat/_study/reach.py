"""Digests of the user's own functions and values that a model, a procedure or a metric reaches.

The code of installed libraries is known only by its name. docs/running.md has the rules.
"""

import argparse
import contextlib
import ctypes
import dataclasses
import dis
import functools
import importlib.util
import inspect
import json
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from .._options.methods import Method
from .._procedures.registry import find_procedure
from .fingerprint import describe, digest, without_code
from .shipping import callback_of, library_of

Reach = dict[str, str]
"""From a place, such as "`SCALE` in `helper` in ", to the digest of what is there."""
Parts = dict[str, Any]
Instruction = tuple[str, Any]

CODE = "python {}.{} ".format(*sys.version_info)
"""It starts the digests of bytecode, which cannot be compared across versions."""

_DEEPEST, _MOST_PARTS = 24, 100
_LIBRARIES = (Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1])
_PLAIN = (type(None), str, bytes, int, float, complex, range, slice, Path)
_SETTINGS = (
    *_PLAIN,
    tuple,
    list,
    dict,
    np.ndarray,
    SimpleNamespace,
    argparse.Namespace,
    FunctionType,
)
_TOOLS = {"_io", "distributed", "logging", "os", "random", "tqdm"}
"""The objects of these modules hold no settings, and differ in every process."""


def _is_own(file: str | None) -> bool:
    if file is None or file.startswith("<frozen"):
        return False
    path = Path(file)
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (is_installed or any(map(path.is_relative_to, _LIBRARIES)))


def _is_own_class(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return kind.__module__ == "__main__" or _is_own(file)


def _package(value: object) -> str:
    return type(value).__module__.partition(".")[0]


@functools.lru_cache(1024)
def _instructions(code: CodeType) -> tuple[Instruction, ...]:
    """With those of the functions inside it, and without lines, comments or docstrings."""
    found: list[Instruction] = []
    for each in dis.get_instructions(code):
        if isinstance(each.argval, CodeType):
            found += _instructions(each.argval)
        elif each.opname not in ("NOP", "EXTENDED_ARG"):
            is_set = isinstance(each.argval, frozenset)
            found.append((each.opname, sorted(map(repr, each.argval)) if is_set else each.argval))
    return tuple(found)


def _narrowed(name: str, value: Any, later: Iterable[Instruction]) -> tuple[str, Any]:
    """Code that reads `options.size` or `options["size"]` does not reach the other options."""
    steps = iter(later)
    for op, key in steps:
        members = getattr(value, "__dict__", {})
        is_library = inspect.ismodule(value) and not _is_own(_file_of(value))
        if op in ("LOAD_ATTR", "LOAD_METHOD") and key in members:
            if is_library or inspect.isclass(value):
                break
            name, value = f"{name}.{key}", members[key]
        elif op == "LOAD_CONST" and type(value) is dict and isinstance(key, str) and key in value:
            if next(steps, ("",))[0] not in ("BINARY_SUBSCR", "BINARY_OP"):
                break
            name, value = f"{name}[{key!r}]", value[key]
        else:
            break
    return name, value


def _imported(instructions: Sequence[Instruction]) -> Parts:
    """What a function may take from the user's modules that it imports itself."""
    used = {name for op, name in instructions if op.endswith(("_ATTR", "_METHOD", "_FROM"))}
    parts: Parts = {}
    for name in {name for op, name in instructions if op == "IMPORT_NAME" and name}:
        with contextlib.suppress(Exception):  # The function may never get there, or may catch it.
            spec = importlib.util.find_spec(name.partition(".")[0])
            if spec and _is_own(spec.origin or next(iter(spec.submodule_search_locations or ()))):
                members = vars(importlib.import_module(name))
                parts |= {f"{name}.{key}": members[key] for key in used & members.keys()}
    return parts


def _function_parts(function: Any) -> Parts:
    """The globals and captured variables that it reads, its defaults and its attributes."""
    code = function.__code__
    instructions = _instructions(code)
    captured = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # It has no value yet.
            captured[name] = cell.cell_contents
    scopes = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": captured}
    parts = dict(
        _narrowed(name, scopes[op][name], instructions[j + 1 : j + _DEEPEST])
        for j, (op, name) in enumerate(instructions)
        if op in scopes and name in scopes[op]
    )
    arguments = code.co_varnames[: code.co_argcount]
    parts |= zip(arguments[::-1], (function.__defaults__ or ())[::-1], strict=False)
    return {**parts, **(function.__kwdefaults__ or {}), **vars(function), **_imported(instructions)}


def _file_of(module: Any) -> str | None:
    """A package without an `__init__.py` has only a folder."""
    return vars(module).get("__file__") or next(iter(vars(module).get("__path__", ())), None)


def _foreign_function(function: Any) -> tuple[str, Parts]:
    if library := library_of(function):
        file = Path(library._name or "")
        content = digest(file.read_bytes()) if file.is_file() else library._name
        return f"{getattr(function, '__name__', '')} of {content}", {}
    return "ctypes", {"callback": callback_of(function)}


def _has_code(setting: Any) -> bool:
    return isinstance(setting, Method) and any(map(callable, vars(setting).values()))


def _number(given: str | float) -> float:
    """1.0 is the same level of a factor as 1."""
    return int(value) if (value := float(given)).is_integer() else value


def _ours(value: Any, settings: Parts) -> tuple[str, Parts]:
    """Two spellings of one setting count as the same."""
    unseen = {
        name: item
        for name, item in settings.items()
        if callable(item)
        or hasattr(item, "__array__")
        or isinstance(item, tuple)
        or _has_code(item)
    }
    return repr(json.loads(json.dumps(without_code(describe(value))), parse_float=_number)), unseen


def _open(value: Any) -> tuple[str, Parts]:
    """What tells a value from others, apart from the parts that it holds."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, _PLAIN):
        return repr(_number(value) if isinstance(value, float) else value), {}
    if inspect.ismodule(value):
        names = vars(value) if _is_own(_file_of(value)) else {}
        return value.__name__, {
            name: item for name, item in names.items() if not name.startswith("__")
        }
    if inspect.isclass(value):
        members = {
            f"{kind.__name__}.{name}": item
            for kind in filter(_is_own_class, value.__mro__)
            for name, item in vars(kind).items()
            if inspect.isfunction(item) or not name.startswith(("__", "_abc_"))
        }
        return f"{value.__qualname__} {sorted(members)}", members
    if inspect.isfunction(value) and _is_own(value.__code__.co_filename):
        return CODE + repr(_instructions(value.__code__)), _function_parts(value)
    if known := find_procedure(value):
        return _ours(value, known[1])
    if isinstance(value, functools.partial):
        arguments = {"function": value.func, "arguments": value.args, **value.keywords}
        return repr(sorted(arguments)), arguments
    if inspect.ismethod(value):
        return "method", {"self": value.__self__, "method": value.__func__}
    if isinstance(value, property | functools.cached_property):
        return "property", {"getter": value.fget if isinstance(value, property) else value.func}
    if isinstance(value, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return _foreign_function(value)
    if isinstance(value, set | frozenset):
        return repr(sorted(_open(item)[0] for item in list(value))), {}
    if isinstance(value, list | tuple):
        items = list(value)
        if _is_plain(items):
            return repr(items), {}
        return f"{len(items)} items", {f"[{j}]": item for j, item in enumerate(items)}
    if _package(value) in _TOOLS:
        return type(value).__qualname__, {}
    if isinstance(value, Mapping) and not _is_own_class(type(value)):
        members = dict(value)
        if all(isinstance(key, str) for key in members):
            return repr(sorted(members)), members
        return _open(list(members.items()))
    return _open_object(value)


def _is_plain(value: Any) -> bool:
    """Whether it is a number or a text, or a list of those or of their rows."""
    rows = value if isinstance(value, list | tuple) else [value]
    cells = (cell for row in rows for cell in (row if type(row) in (list, tuple) else [row]))
    return all(
        type(cell) in _PLAIN or (type(cell) is tuple and set(map(type, cell)) <= {*_PLAIN})
        for cell in cells
    )


def _open_object(value: Any) -> tuple[str, Parts]:
    kind = type(value)
    slots = (name for own in kind.__mro__ for name in vars(own).get("__slots__", ()))
    attributes = {name: getattr(value, name) for name in slots if hasattr(value, name)}
    attributes |= getattr(value, "__dict__", {})
    if _is_own_class(kind):
        items = dict(value) if isinstance(value, dict) else None
        return repr(sorted(attributes)), {"class": kind, "items": items, **attributes}
    if dataclasses.is_dataclass(value):
        return _ours(value, attributes)
    if hasattr(value, "__array__") and hasattr(value, "shape"):
        array = np.asarray(value)
        labels = {name: getattr(value, name, None) for name in ("index", "columns")}
        parts = {name: own for name, own in labels.items() if hasattr(own, "__array__")}
        if array.dtype == object:
            return repr(array.shape), parts | {"values": array.ravel().tolist()}
        return f"{array.shape} {digest(array.tobytes())}", parts
    # A library's function, perhaps around the user's, as after `numba.njit`.
    if isinstance(name := getattr(value, "__name__", None), str):
        inner = [getattr(value, "__wrapped__", None), attributes.get("pyfunc")]
        inner += attributes.get("registry", {}).values()
        own = [f for f in inner if inspect.isfunction(f) and _is_own(f.__code__.co_filename)]
        home = str(getattr(value, "__module__", None)).partition(".")[0]
        return (name, {"function": own}) if own else (f"{home} {name}", {})
    # Of its other objects, such as a distribution of SciPy or a date, only the settings count.
    settings = {
        name: item
        for name, item in attributes.items()
        if isinstance(item, np.ndarray if name.startswith("_") else _SETTINGS)
    }
    text = "" if settings else re.sub("0x[0-9a-fA-F]+", "", repr(value))
    # A wrapper, such as a spline of SciPy, leaves them to another object of its library.
    settings = settings or {
        name: item for name, item in attributes.items() if _package(item) == _package(value)
    }
    return f"{kind.__qualname__} {type(attributes.get('dist')).__qualname__} {text}", settings


def _walk(level: list[tuple[str, Any]], seen: dict[int, Any]) -> Iterator[tuple[str, str]]:
    """Level by level, so that whatever is reached twice gets its shortest name."""
    for _ in range(_DEEPEST):
        inner = []
        for place, value in level:
            text, parts = _open(value)
            if parts and id(value) not in seen:
                seen[id(value)] = value
                own = [(f"`{name}` in {place}", parts[name]) for name in sorted(parts)]
                if len(own) <= _MOST_PARTS:
                    inner += own
                else:  # A large table gets one digest.
                    text += "".join(known for _, known in _walk(own, seen))
            yield place, CODE * (CODE in text) + digest(text.encode(errors="replace"))
        level = inner


def reach_of(function: Any) -> Reach:
    return dict(_walk([("", function)], {}))
