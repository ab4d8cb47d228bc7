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
    """The absolute difference between the numbers of found and of true changes.

    Parameters
    ----------
    truth, found
        The locations of the true and of the estimated changes, in any order. 0 and n are ignored.
    n
        The length of the series.

    Returns
    -------
    int
        The difference. 0 is best.

    Notes
    -----
    Only the numbers count, so changes in the wrong places can score 0.

    Examples
    --------
    >>> bs.metrics.count_error([100, 200], [98, 150, 203], 300)
    1
    """
    return abs(len(_read(found, n, "found")) - len(_read(truth, n, "truth")))


def hausdorff(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    r"""The largest distance from a change in either list to the nearest in the other.

    Parameters
    ----------
    truth, found
        The locations of the true and of the estimated changes, in any order. 0 and n are ignored.
    n
        The length of the series.

    Returns
    -------
    float
        The distance in observations. It is 0 if both lists are empty, and n if just one is.

    Notes
    -----
    For the true changes :math:`T` and the found changes :math:`F`, it is the larger of
    :math:`\max_{t \in T} \min_{f \in F} |t - f|` and :math:`\max_{f \in F} \min_{t \in T} |t - f|`.
    A single missed or false change can therefore decide it.

    Examples
    --------
    >>> bs.metrics.hausdorff([100, 200], [98, 150, 203], 300)
    50.0
    """
    return _core.hausdorff(_read(truth, n, "truth"), _read(found, n, "found"), n)


def f1(truth: _ArrayLike, found: _ArrayLike, n: int, *, margin: int = 5) -> float:
    """The harmonic mean of the precision and the recall of the found changes.

    Parameters
    ----------
    truth, found
        The locations of the true and of the estimated changes, in any order. 0 and n are ignored.
    n
        The length of the series.
    margin
        The largest distance, in observations, at which a found change matches a true one.

    Returns
    -------
    float
        The score, from 0 to 1. 1 is best, and is also the score of two empty lists.

    Notes
    -----
    Each change belongs to at most one match. With :math:`m` matches between the true changes
    :math:`T` and the found changes :math:`F`, the score is :math:`2 m / (|T| + |F|)`. The margin
    does not grow with n, so choose it to suit the series.

    Examples
    --------
    >>> bs.metrics.f1([100, 200], [98, 150, 203], 300)
    0.8
    """
    reach = _checks.integer("margin", margin, 0, 2**62)
    return _core.f1_score(_read(truth, n, "truth"), _read(found, n, "found"), reach)


def covering(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    r"""How well the found segments cover the true ones.

    Parameters
    ----------
    truth, found
        The locations of the true and of the estimated changes, in any order. 0 and n are ignored.
    n
        The length of the series.

    Returns
    -------
    float
        The score, from 0 to 1. 1 is best.

    Notes
    -----
    Each true segment :math:`A` is compared with the found segment :math:`B` that matches it best:

    .. math:: \frac{1}{n} \sum_A |A| \max_B \frac{|A \cap B|}{|A \cup B|}.

    Segments count by their length, so missing a short one costs little.

    References
    ----------
    - van den Burg and Williams (2020).

    Examples
    --------
    >>> round(bs.metrics.covering([100, 200], [100], 300), 2)
    0.67
    """
    return _core.covering(_read(truth, n, "truth"), _read(found, n, "found"), n)


def rand_index(truth: _ArrayLike, found: _ArrayLike, n: int) -> float:
    """The share of the pairs of observations on which two segmentations agree.

    Parameters
    ----------
    truth, found
        The locations of the true and of the estimated changes, in any order. 0 and n are ignored.
    n
        The length of the series.

    Returns
    -------
    float
        The share, from 0 to 1. 1 is best.

    Notes
    -----
    They agree on a pair if both put it in one segment, or both split it. The index is not adjusted
    for chance. With many segments most pairs are split anyway, so even a poor fit scores near 1.

    References
    ----------
    - Rand (1971).

    Examples
    --------
    >>> round(bs.metrics.rand_index([100, 200], [100], 300), 2)
    0.78
    """
    return _core.rand_index(_read(truth, n, "truth"), _read(found, n, "found"), n)
