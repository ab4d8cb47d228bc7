"""What a study consists of, and how it is cut into chunks."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._input import Series
from .._input.containers import count_chunks
from .._input.series import NAN_POLICIES
from .._input.sizes import read_timeline
from .._input.values import MAX_VALUES
from .._procedures.limits import read_within_limits
from .._procedures.registry import Keywords, Procedure, find_procedure
from ..simulate import Model

MAX_REPETITIONS = 1_000_000_000
_VALUES_PER_CHUNK = 500_000  # Seconds of work: little to lose, and little overhead.
_LEAST_CHUNKS = 8  # So that even a small study can be shared out.

Key = tuple[int, int]
Null = str | Mapping[str, str] | None


class Chunk(NamedTuple):
    """Repetitions `start` to `stop` - 1 of one cell, which is a model at one length."""

    cell: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


class Case(NamedTuple):
    model: str
    procedure: str
    n: int


class Cell(NamedTuple):
    model: str
    n: int
    chunk_size: int


@dataclass(frozen=True)
class Design:
    models: dict[str, Callable[..., Any]]
    procedures: dict[str, Callable[..., Any]]
    cells: tuple[Cell, ...]
    n_repetitions: int
    stop_above: float | None
    key: Key
    warp_speed: bool


def list_chunks(cells: Iterable[Cell], n_repetitions: int) -> list[Chunk]:
    return [
        Chunk(number, start, min(start + cell.chunk_size, n_repetitions))
        for number, cell in enumerate(cells)
        for start in range(0, n_repetitions, cell.chunk_size)
    ]


def derive_key(key: Key, *names: object) -> Key:
    """Keys follow from names, so adding a model or a procedure leaves the others' results alone."""
    digest = hashlib.sha256(json.dumps([key, names]).encode()).digest()
    return int.from_bytes(digest[:8], "little"), int.from_bytes(digest[8:16], "little")


def check_callables(name: str, given: object) -> dict[str, Callable[..., Any]]:
    if not isinstance(given, Mapping) or not given:
        raise TypeError(f"{name}={given!r} must be a dict from names to {name}, with at least one.")
    for key, value in given.items():
        if not isinstance(key, str) or not callable(value):
            raise TypeError(
                f"{name} has {key!r}: {value!r}; each name must be text, and each value callable."
            )
    return dict(given)


def check_channels(ours: Procedure, own: Keywords, shape: tuple[int, ...]) -> None:
    if len(shape) > 1 and not ours.takes_channels(own):
        remedy = "; pass pool=True" * ("pool" in own)
        raise ValueError(f"{ours.name} takes one channel, but the model has {shape[1]}{remedy}.")


def _check_options(procedure: Callable[..., Any], shape: tuple[int, ...], is_ours: bool) -> None:
    """Of a model that is not ours, only the length is known."""
    if (known := find_procedure(procedure)) is None:
        return
    ours, keywords = known
    own, shared = ours.split(keywords)
    check_channels(ours, own, shape)
    policy = _checks.one_of("nan_policy", shared["nan_policy"], NAN_POLICIES)
    outline = Series(np.broadcast_to(0.0, shape))
    read_timeline(outline.values, shared["repeats"], "a simulated series")
    if (sizes := count_chunks(shared["sample_size"], "sample_size")) is not None:
        zeros = np.broadcast_to(0.0, shape if is_ours else (*shape, *np.shape(sizes)[1:]))
        outline = read_within_limits(ours.name, zeros, policy, ours.takes_channels(own), sizes)
    ours.planner(outline, **own).prepare(shared["n_resamples"], 0, shared["workers"])


def plan_cells(
    models: dict[str, Callable[..., Any]],
    procedures: dict[str, Callable[..., Any]],
    n: object,
    n_repetitions: int,
    chunk_size: object,
) -> tuple[Cell, ...]:
    """Check every procedure's options against every model, before any work."""
    lengths = list(n) if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    if not lengths or len(set(lengths)) < len(lengths):
        raise ValueError(f"n={n!r} must be a length, or a list of different lengths.")
    cells = []
    for (name, model), length in ((item, length) for item in models.items() for length in lengths):
        where = f"model {name!r}"
        try:
            if isinstance(model, Model):
                shape = model._checked_layout(length).shape
            else:
                shape = (_checks.integer("n", length, 1, _checks.MAX_LENGTH),)
            for label, procedure in procedures.items():
                where = f"procedure {label!r} on model {name!r}"
                _check_options(procedure, shape, isinstance(model, Model))
        except (TypeError, ValueError) as error:
            raise type(error)(f"In {where}: {error}") from None
        values = shape[0] * shape[-1] ** (len(shape) - 1)
        size = max(min(_VALUES_PER_CHUNK // values, -(-n_repetitions // _LEAST_CHUNKS)), 1)
        if chunk_size is not None:
            size = _checks.integer("chunk_size", chunk_size, 1, MAX_VALUES // values)
        cells.append(Cell(name, shape[0], size))
    return tuple(cells)
