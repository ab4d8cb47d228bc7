"""What a study consists of, and how it is cut into chunks."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._input import Series, open_container
from .._input.series import NAN_POLICIES
from .._input.sizes import read_timeline
from .._input.values import MAX_VALUES
from .._procedures.options import Options
from .._procedures.registry import Procedure, find_procedure, read_for
from .._runtime.run import draw_key, make_generator
from ..simulate import Model
from ..simulate._grid import Name

MAX_REPETITIONS = 1_000_000_000
_VALUES_PER_CHUNK = 500_000  # Seconds of work: little to lose, and little overhead.
_LEAST_CHUNKS = 8  # So that even a small study can be shared out.

Key = tuple[int, int]
Factors = Mapping[str, Mapping[str, Any]]
Null = str | Mapping[str, Any] | None


class Case(NamedTuple):
    model: str
    procedure: str
    n: int


class Cell(NamedTuple):
    model: str
    n: int
    chunk_size: int


class Chunk(NamedTuple):
    """Repetitions `start` to `stop` - 1 of some procedures on a model at one length."""

    model: str
    n: int
    start: int
    stop: int
    procedures: tuple[str, ...]
    metrics: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Design:
    models: dict[str, Callable[..., Any]]
    procedures: dict[str, Callable[..., Any]]
    key: Key
    common_noise: bool = False
    cells: tuple[Cell, ...] = ()
    n_repetitions: int = 0
    stop_above: float | None = None
    warp_speed: bool = False
    metrics: dict[str, Callable[..., Any]] = field(default_factory=dict)
    factors: dict[str, dict[str, Any]] = field(default_factory=dict)
    seed: int | str | None = None
    procedure_factors: dict[str, dict[str, Any]] = field(default_factory=dict)

    def chunks(self) -> list[Chunk]:
        count, names = self.n_repetitions, (tuple(self.procedures), tuple(self.metrics))
        return [
            Chunk(model, n, start, min(start + size, count), *names)
            for model, n, size in self.cells
            for start in range(0, count, size)
        ]


def spell_key(key: Key) -> str:
    return "{:016x}{:016x}".format(*key)


def read_seed(rng: Any) -> tuple[int | str, Key]:
    """What gives the same key when it is passed as `rng`, and that key."""
    if isinstance(rng, str) and re.fullmatch("[0-9a-f]{32}", rng):
        return rng, (int(rng[:16], 16), int(rng[16:], 16))
    seed = int(make_generator(None).integers(2**63)) if rng is None else rng
    key = draw_key(seed)
    return int(seed) if _checks.is_integer(seed) else spell_key(key), key


def check_shard(shard: Any, can_agree: bool) -> tuple[int, int]:
    if shard is None:
        return 0, 1
    if not isinstance(shard, tuple | list) or len(shard) != 2:
        raise TypeError(f"shard={shard!r} must be a pair (i, k), for part i of k, counted from 0.")
    count = _checks.integer("the number of shards", shard[1], 1, 1_000_000)
    if not _checks.is_integer(shard[0]) or not 0 <= shard[0] < count:
        raise ValueError(f"shard={shard!r} names no part; they are counted from 0 to {count - 1}.")
    if not can_agree:
        raise ValueError("The shards of a study must share one seed; give a checkpoint, or rng.")
    return int(shard[0]), count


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
    return {str.__str__(key): value for key, value in given.items()}


def factors_of(named: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {str.__str__(name): name.factors for name in named if isinstance(name, Name)}


def factor_names(factors: Factors) -> list[str]:
    return list(dict.fromkeys(name for own in factors.values() for name in own))


def check_factors(design: Design) -> None:
    of_models, of_procedures = factor_names(design.factors), factor_names(design.procedure_factors)
    if shared := sorted(set(of_models) & set(of_procedures)):
        raise ValueError(
            f"The models and the procedures both have the factor {shared[0]!r}; rename one of them."
        )


def with_stored_names(design: Design, stored: Factors) -> Design:
    """A model whose levels a checkpoint holds under another name, as 0.0 for 0, takes that name."""
    known = {frozenset(v.items()): k for k, v in stored.items() if k not in design.models}
    names = {name: name for name in design.models} | {
        k: known.get(frozenset(v.items()), k) for k, v in design.factors.items() if k not in stored
    }
    return replace(
        design,
        models={names[k]: v for k, v in design.models.items()},
        factors={names[k]: v for k, v in design.factors.items()},
        cells=tuple(cell._replace(model=names[cell.model]) for cell in design.cells),
    )


def check_channels(ours: Procedure, own: Options[Any, Any], shape: tuple[int, ...]) -> None:
    if len(shape) > 1 and not own.takes_channels:
        remedy = "; pass pool=True" * hasattr(own, "pool")
        raise ValueError(f"{ours.name} takes one channel, but the model has {shape[1]}{remedy}.")


def _check_options(procedure: Callable[..., Any], shape: tuple[int, ...], is_ours: bool) -> None:
    """Of a model that is not ours, only the length is known."""
    if (known := find_procedure(procedure)) is None:
        return
    ours, keywords = known
    own, shared = ours.read(keywords)
    check_channels(ours, own, shape)
    _checks.one_of("nan_policy", shared.nan_policy, NAN_POLICIES)
    outline = Series(np.broadcast_to(0.0, shape))
    read_timeline(open_container(outline.values, "a simulated series"), shared.repeats)
    if shared.sample_size is not None:
        channels = () if is_ours else open_container(shared.sample_size, "sample_size").extent[1:]
        outline = read_for(own, shared, np.broadcast_to(0.0, shape + channels))
    own.plan(outline).prepare(shared.n_resamples, 0, shared.workers)


def plan_cells(
    models: dict[str, Callable[..., Any]],
    procedures: dict[str, Callable[..., Any]],
    n: object,
    n_repetitions: int,
    chunk_size: object,
    shards: int,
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
        size = max(
            min(_VALUES_PER_CHUNK // values, -(-n_repetitions // max(_LEAST_CHUNKS, shards))), 1
        )
        if chunk_size is not None:
            size = _checks.integer("chunk_size", chunk_size, 1, MAX_VALUES // values)
        cells.append(Cell(name, shape[0], size))
    return tuple(cells)
