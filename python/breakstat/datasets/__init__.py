"""Two real series in the public domain. Each is a NumPy array that carries its dates as `index`."""

from importlib import resources as _resources

import numpy as _np

from .._input.labelled import LabelledArray
from .._storage import publish as _publish

__all__ = ["LabelledArray", "nile", "real_interest_rate"]


def _read(name: str) -> list[float]:
    return [float(word) for word in (_resources.files(__name__) / name).read_text().split()]


def nile() -> LabelledArray:
    """The annual flow of the Nile at Aswan, 1871 to 1970, in 10^8 cubic metres.

    The figures are those of Cobb (1978), as statsmodels carries them.

    >>> flow = bs.datasets.nile()
    >>> len(flow), int(flow.index[0]), float(flow[0])
    (100, 1871, 1120.0)
    """
    return LabelledArray(_read("nile.txt"), _np.arange(1871, 1971))


def real_interest_rate() -> LabelledArray:
    """The quarterly US real interest rate in percent, 1959 Q2 to 2009 Q3.

    It is the three-month Treasury bill rate less consumer price inflation, and it is serially
    dependent. The figures come from FRED, of the Federal Reserve Bank of St. Louis, as Skipper
    Seabold compiled them for statsmodels. Its first quarter has no inflation figure, and is left
    out. A quarter is labelled by its first month.
    """
    quarters = _np.datetime64("1959-04") + _np.timedelta64(3, "M") * _np.arange(202)
    return LabelledArray(_read("real_interest_rate.txt"), quarters)


_publish(globals())
