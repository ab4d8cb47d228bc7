"""Runs a public function on one series, and tells `batch` and `study` what it is."""

import contextlib
import functools
import inspect
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._input import Container, Series, open_container, read_series
from .._input.series import read_array
from .._options.pooling import MAX_LENGTH, check_scores_fit
from .options import Keywords, Options, Shared
from .plan import Found, R

F = TypeVar("F", bound=Callable[..., Any])

# Of these lists, an iterator is read only far enough to be past their limits.
_MOST_READ = dict.fromkeys(("bandwidth", "period", "tested_lags", "at", "until"), 1000)
_VALUES_PER_BLOCK = 2**18


def _count_complete_rows(data: Container) -> int:
    """A block at a time. Reading the whole will name any cell that is no number."""
    data.check_size()
    rows, count = data.extent[0], 0
    step = max(_VALUES_PER_BLOCK * rows // math.prod(data.extent), 1)
    with contextlib.suppress(TypeError):
        for start in range(0, rows, step):
            block = data.part(slice(start, start + step)).read()
            count += int((~np.isnan(block).reshape(len(block), -1).any(axis=1)).sum())
    return count


def refuse_unread(options: Options[Any, Any], shared: Shared, shape: tuple[int, ...]) -> None:
    """Holds series of this shape to the size limits, before they are read and copied."""
    if math.prod(shape) > MAX_LENGTH and shared.repeats == "raise":
        options.check_size(shape)
        if shared.sample_size is not None:
            check_scores_fit(shape, 1, "sample sizes")


def read_for(options: Options[Any, Any], shared: Shared, x: Any) -> Series:
    is_plain = type(x) is np.ndarray and x.ndim == 1 and len(x) <= MAX_LENGTH
    if is_plain and shared.sample_size is None and shared.repeats == "raise":
        return read_array(x, shared.nan_policy, options.argument)
    data = open_container(x, options.argument)
    channels = options.takes_channels
    shape = data.extent[: 1 + channels]
    try:
        refuse_unread(options, shared, shape)
    except ValueError:
        if shared.nan_policy != "omit":
            raise
        if data.is_in_memory and shared.sample_size is None:  # Sizes of 0 would omit more rows.
            refuse_unread(options, shared, (_count_complete_rows(data), *shape[1:]))
    return read_series(data, shared.nan_policy, channels, shared.sample_size, shared.repeats)


def read_arguments(
    kind: type[Options[Found, R]], arguments: Keywords
) -> tuple[Options[Found, R], Shared, Series]:
    """From all the arguments of a public function."""
    own = dict(arguments)
    x = own.pop(kind.argument)
    shared = Shared(**{name: own.pop(name) for name in Shared._fields if name in own})
    options = kind(**own)
    series = read_for(options, shared, x)
    return restated(options, series), shared, series


def restated(options: Options[Found, R], series: Series) -> Options[Found, R]:
    moved = None if series.kept is None else options.restate(series)
    return replace(options, **moved) if moved else options


def analyse(kind: type[Options[Found, R]], arguments: Keywords) -> R:
    options, shared, series = read_arguments(kind, arguments)
    plan = options.plan(series)
    run = plan.prepare(shared.n_resamples, shared.rng, shared.workers)
    return plan.analyse(series, run, shared.progress)


class Procedure(NamedTuple):
    function: Callable[..., Any]
    kind: type[Options[Any, Any]]
    signature: inspect.Signature

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def is_test(self) -> bool:
        return self.name.endswith("_test")

    def read(self, given: Keywords) -> tuple[Options[Any, Any], Shared]:
        """From the keywords that were given, and the defaults of the others."""
        # Any procedure may be given the shared ones, unless they are of its input.
        settings = {name: given[name] for name in Shared._fields[:-2] if name in given}
        try:
            bound = self.signature.bind(None, **{k: given[k] for k in given if k not in settings})
        except TypeError as error:
            raise TypeError(f"{self.name}: {error}") from None
        bound.apply_defaults()
        # Several plans may read a keyword, and the first would use up an iterator.
        own = {
            name: tuple(itertools.islice(v, _MOST_READ.get(name))) if isinstance(v, Iterator) else v
            for name, v in list(bound.arguments.items())[1:]
        }
        usual = {name: own.pop(name) for name in Shared._fields if name in own}
        return self.kind(**own), Shared(**usual | settings)


PROCEDURES: dict[str, Procedure] = {}


def takes(kind: type[Options[Any, Any]]) -> Callable[[F], F]:
    """Makes a public function a procedure, whose own keywords are those of this record."""

    def register(function: F) -> F:
        PROCEDURES[function.__name__] = Procedure(function, kind, inspect.signature(function))
        return function

    return register


def find_procedure(function: object) -> tuple[Procedure, Keywords] | None:
    """Our procedure behind a function or a `functools.partial`, and the keywords bound to it."""
    keywords: Keywords = {}
    while isinstance(function, functools.partial) and not function.args:
        keywords = {**function.keywords, **keywords}
        function = function.func
    return next(((p, keywords) for p in PROCEDURES.values() if p.function is function), None)
