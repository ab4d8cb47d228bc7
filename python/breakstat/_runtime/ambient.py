"""Defaults that a study sets while it runs a user's function, which may call ours in turn."""

from contextvars import ContextVar
from typing import NamedTuple

import numpy as np


class Ambient(NamedTuple):
    generator: np.random.Generator
    """Stands in for `rng=None`, so that the study can be repeated."""
    threads: int
    """Stands in for `workers=None`, so that no core is oversubscribed."""


AMBIENT: ContextVar[Ambient | None] = ContextVar("breakstat_ambient", default=None)
