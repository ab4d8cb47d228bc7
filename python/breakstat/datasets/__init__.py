"""Real series from public sources. Each is a NumPy array that carries its dates as `index`."""

from importlib import resources as _resources

import numpy as _np

from .._input.labelled import LabelledArray
from .._storage import publish as _publish

__all__ = [
    "LabelledArray",
    "co2",
    "global_temperature",
    "nile",
    "real_interest_rate",
    "road_casualties",
    "road_deaths",
    "us_growth",
]


def _read(name: str) -> list[float]:
    return [float(word) for word in (_resources.files(__name__) / name).read_text().split()]


def _dated(name: str, first: str, months: int = 1, columns: str = "") -> LabelledArray:
    names = tuple(columns.split()) or None
    values = _np.reshape(_read(name), (-1, len(names)) if names else -1)
    steps = _np.timedelta64(months, "M") * _np.arange(len(values))
    return LabelledArray(values, _np.datetime64(first) + steps, names)


def nile() -> LabelledArray:
    """The annual flow of the Nile at Aswan, 1871 to 1970, in 10^8 cubic metres.

    The figures are those of Cobb (1978), as statsmodels carries them. They are in the public
    domain.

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
    out. A quarter is labelled by its first month. The figures are in the public domain.
    """
    return _dated("real_interest_rate.txt", "1959-04", 3)


def road_deaths() -> LabelledArray:
    """Car drivers killed or seriously injured in Great Britain each month, 1969 to 1984.

    Seat belts became compulsory on 31 January 1983. The counts are official statistics, as Harvey
    and Durbin (1986) used them. They were copied from R's package datasets, and so are under the
    GNU General Public License, version 2 or later.
    """
    return _dated("road_deaths.txt", "1969-01")


def road_casualties() -> LabelledArray:
    """`road_deaths` as the column "drivers", beside the passengers in the "front" and the "rear".

    The law of 1983 did not cover the rear seats. The source and the licence are the same.
    """
    passengers = _dated("road_passengers.txt", "1969-01", columns="front rear")
    values = _np.column_stack([road_deaths(), passengers])
    return LabelledArray(values, passengers.index, ("drivers", "front", "rear"))


def us_growth() -> LabelledArray:
    """The quarterly growth of the US economy in percent, 1959 Q2 to 2009 Q3.

    The columns are real "gdp", "consumption", "investment", "government" spending and disposable
    "income". Each is 100 times the change in the logarithm. The source is that of
    `real_interest_rate`.
    """
    return _dated("us_growth.txt", "1959-04", 3, "gdp consumption investment government income")


def co2() -> LabelledArray:
    """Carbon dioxide in the air at Mauna Loa in parts per million, monthly from 1965 to 2001.

    Each is the mean of the month's weekly figures of Keeling and Whorf (2004), which statsmodels
    carries. They are in the public domain.
    """
    return _dated("co2.txt", "1965-01")


def global_temperature() -> LabelledArray:
    """The Earth's annual temperature, 1880 to 2023, in °C above that of 1951 to 1980.

    The figures are NASA's GISTEMP, as the public-domain data package global-temp carries them.
    """
    return LabelledArray(_read("global_temperature.txt"), _np.arange(1880, 2024))


_publish(globals())
