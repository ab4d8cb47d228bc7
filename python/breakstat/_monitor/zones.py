"""A name for a time zone, by which a saved monitor finds its rules again."""

import datetime
import zoneinfo
from typing import Any

_DAYS_AHEAD = 4 * 366  # A zone must agree with its name beyond the history too.


def name_zone(dates: Any) -> str:
    """For a DatetimeIndex. A zone that pandas does not know by its name is known by its offsets."""
    if dates.tz is None:
        return ""
    # A fixed offset may bear the name of a zone with summer time, such as "CET".
    if isinstance(dates.tz, datetime.timezone):
        return str(datetime.timezone(dates.tz.utcoffset(None)))
    if _is_known(str(dates.tz), dates):
        return str(dates.tz)
    first, last = (
        datetime.datetime.fromtimestamp(dates[k].timestamp(), datetime.UTC) for k in (0, -1)
    )
    days = [first + datetime.timedelta(k) for k in range((last - first).days + _DAYS_AHEAD)]
    offsets = [day.astimezone(dates.tz).utcoffset() for day in days]
    # dateutil shows the file that it read, as in tzfile('/usr/share/zoneinfo/Europe/Paris').
    shown = str(dates.tz).removesuffix("')").removeprefix("tzfile('").rpartition("zoneinfo/")[2]
    names = zoneinfo.available_timezones() - {"localtime"}
    if shown in names and _is_known(shown, dates):
        return shown
    if len(set(offsets)) == 1:
        offset = dates[-1].strftime("%z")
        return f"{offset[:3]}:{offset[3:5]}"
    for name in sorted(names):
        zone = zoneinfo.ZoneInfo(name)
        agrees = (
            day.astimezone(zone).utcoffset() == o for day, o in zip(days, offsets, strict=True)
        )
        if all(agrees) and _is_known(name, dates):
            return name
    raise ValueError(
        f"The time zone of the labels, {dates.tz}, has no name under which a monitor could keep "
        "it; convert them to a named zone, as with tz_convert('Europe/Paris')."
    )


def _is_known(name: str, dates: Any) -> bool:
    try:
        dates[:1].tz_convert(name)
    except (KeyError, ValueError, OSError):
        return False
    return True
