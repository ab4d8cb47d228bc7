"""What `batch` and `study` know of the public functions."""

import functools
import inspect
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from .. import _checks
from .plan import Plan

F = TypeVar("F", bound=Callable[..., Any])
Keywords = dict[str, Any]

_SHARED = {"n_resamples": 1, "rng": None, "workers": None, "nan_policy": "raise", "progress": None}
_OF_THE_INPUT = {"sample_size": None, "repeats": "raise"}
# Of these lists, an iterator is read only far enough to be past their limits.
_MOST_READ = dict.fromkeys(("bandwidth", "period", "tested_lags", "at", "until"), 1000)


@dataclass(frozen=True)
class Procedure:
    function: Callable[..., Any]
    planner: Callable[..., Plan[Any, Any]]
    """Takes a series, whose values it does not read, and the function's own keywords."""
    channels: bool
    """Whether it takes several without `pool`."""
    restate: Callable[..., Keywords] | None
    """Takes a series with omitted values and the keywords; gives those whose positions move."""

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def is_test(self) -> bool:
        return self.name.endswith("_test")

    def takes_channels(self, own: Keywords) -> bool:
        is_pooled = _checks.flag("pool", own.get("pool", False))
        return self.channels or is_pooled or str(own.get("changes_in")) == "correlation"

    @functools.cached_property
    def _signature(self) -> inspect.Signature:
        return inspect.signature(self.function)

    def split(self, given: Keywords) -> tuple[Keywords, Keywords]:
        """The keywords of its planner, and the others, with the defaults filled in."""
        try:
            own = {name: value for name, value in given.items() if name not in _SHARED}
            bound = self._signature.bind(None, **own)
        except TypeError as error:
            raise TypeError(f"{self.name}: {error}") from None
        bound.apply_defaults()
        _, *arguments = bound.arguments.items()
        # Several plans may read a keyword, and the first would use up an iterator.
        own = {
            name: tuple(itertools.islice(v, _MOST_READ.get(name))) if isinstance(v, Iterator) else v
            for name, v in arguments
        }
        others = (_SHARED | _OF_THE_INPUT).items()
        return own, {name: given.get(name, own.pop(name, usual)) for name, usual in others}


PROCEDURES: dict[str, Procedure] = {}


def planned_by(
    planner: Callable[..., Plan[Any, Any]],
    channels: bool = False,
    restate: Callable[..., Keywords] | None = None,
) -> Callable[[F], F]:
    def register(function: F) -> F:
        PROCEDURES[function.__name__] = Procedure(function, planner, channels, restate)
        return function

    return register


def find_procedure(function: object) -> tuple[Procedure, Keywords] | None:
    """Our procedure behind a function or a `functools.partial`, and the keywords bound to it."""
    keywords: Keywords = {}
    while isinstance(function, functools.partial) and not function.args:
        keywords = {**function.keywords, **keywords}
        function = function.func
    return next(((p, keywords) for p in PROCEDURES.values() if p.function is function), None)
