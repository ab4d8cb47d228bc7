"""How well a list of changes agrees with the true one, for `breakstat.study` or on its own.

Each function takes `truth` and `found`, which are lists of locations, and the length `n` of the
series. Their order does not matter. The ends 0 and n are no changes and are passed over, so the
lists of other libraries, such as ruptures, work as they are.

>>> bs.metrics.f1([100, 200], [98, 150, 203, 300], 300)
0.8
"""

from numpy.typing import ArrayLike as _ArrayLike

from . import _checks
from ._input.locations import read_locations as _read
from ._runtime.backend import core as _core

__all__ = ["count_error", "covering", "f1", "hausdorff", "rand_index"]


def count_error(truth: _ArrayLike, found: _ArrayLike, n: int) -> int:
    """The absolute difference between the numbers of found and of true changes."""
    return abs(len(_read(found, n, "found")) - len(_read(truth, n, "truth")))


def hausdorff(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    """The largest distance from a change in either list to the nearest in the other.

    It is 0 if both are empty, and n if just one is.
    """
    return _core.hausdorff(_read(truth, n, "truth"), _read(found, n, "found"), n)


def f1(truth: _ArrayLike, found: _ArrayLike, n: int, *, margin: int = 5) -> float:
    """The harmonic mean of precision and recall, from 0 to 1. It is 1 if both lists are empty.

    A found change is right if it lies at most `margin` values from a true one that no other claims.
    """
    reach = _checks.integer("margin", margin, 0, 2**62)
    return _core.f1_score(_read(truth, n, "truth"), _read(found, n, "found"), reach)


def covering(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    """How well the found segments cover the true ones, up to 1 (van den Burg and Williams 2020).

    Each true segment gets its largest intersection over union with a found one, and counts by its
    length.
    """
    return _core.covering(_read(truth, n, "truth"), _read(found, n, "found"), n)


def rand_index(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    """The share of pairs of values that both lists put together, or both apart (Rand 1971)."""
    return _core.rand_index(_read(truth, n, "truth"), _read(found, n, "found"), n)
