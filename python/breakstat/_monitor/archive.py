"""The file of a monitor: a zip of arrays and a JSON header. docs/formats.md has the format."""

import io
import json
import math
import zipfile
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._input.clock import Ruler
from .._procedures.sequential import SHORTEST_HISTORY, check_rule
from .._results.base import fields_of
from .._runtime.backend import core
from .._version import __version__
from .calendar import STYLES, Calendar, Style

FORMAT, VERSION = "breakstat monitor", 2
_NORM_ARRAYS = ("coefficients", "autoregression")


@dataclass(frozen=True)
class Settings:
    history: int
    horizon: int
    alpha: float
    changes_in: str
    direction: str
    trend: str
    period: Any
    """The season that was fitted."""
    method: str
    order: int
    order_chosen: bool
    n_resamples: int
    nan_policy: str
    report: list[tuple[str, str]]
    min_jump: float | None = None


@dataclass
class Content:
    settings: Settings
    baseline: core.Baseline
    watcher: core.Watcher
    calendar: Calendar


def start_watcher(
    settings: Settings, baseline: core.Baseline, values: Any, times: Any
) -> core.Watcher:
    """One that has seen these rows, of which the history is the first."""
    rule = check_rule(settings.changes_in, settings.direction, settings.horizon, settings.min_jump)
    history = settings.history
    watcher = core.Watcher(rule, baseline, values[:history], times[:history])
    watcher.add(values[history:], times[history:])
    return watcher


def pack(content: Content) -> bytes:
    calendar, baseline = content.calendar, fields_of(content.baseline)
    norm = fields_of(baseline.pop("norm"))
    arrays = {name: norm.pop(name) for name in _NORM_ARRAYS}
    arrays["frequencies"] = baseline.pop("frequencies")
    arrays |= {"values": content.watcher.values(), "times": content.watcher.times()}
    if calendar.runs:
        rows = [
            start + np.arange(len(run))
            for start, run in zip(calendar.starts, calendar.runs, strict=True)
        ]
        arrays |= {"labels": np.concatenate(calendar.runs), "labelled_rows": np.concatenate(rows)}
    if calendar.last is not None:
        arrays["last_time"] = calendar.last
    if calendar.ruler is not None:
        arrays |= {"origin": calendar.ruler.origin, "step": calendar.ruler.step}
    header = {
        "format": FORMAT,
        "version": VERSION,
        "release": __version__,
        "settings": asdict(content.settings),
        "baseline": baseline,
        "norm": norm,
        "labels": calendar.style,
        "labels_tell_time": calendar.last is not None,
        "ruler": calendar.ruler and calendar.ruler.kind,
        "coding": calendar.ruler and calendar.ruler.coding,
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header, indent=1))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return buffer.getvalue()


class _NewerError(ValueError):
    pass


def _require(condition: object, what: str) -> None:
    if not condition:
        raise ValueError(f"its {what} do not fit")


def _read_ruler(header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Ruler:
    origin, step = arrays["origin"], arrays["step"]
    if header["version"] > 1:
        return Ruler(header["ruler"], origin[()], step[()], header["coding"])
    # In format 1, integers stood for dates only as 202401 and 20240131 do.
    has_digits = origin.dtype.kind == "M" and arrays.get("last_time", origin).dtype.kind in "iu"
    return Ruler(header["ruler"], origin[()], step[()], "digits" * has_digits)


def _read_calendar(header: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> Calendar:
    ruler = _read_ruler(header, arrays) if header["ruler"] else None
    if header["labels"] is None:
        return Calendar(ruler)
    style, labels, rows = Style(*header["labels"]), arrays["labels"], arrays["labelled_rows"]
    _require(style.kind in STYLES and labels.shape == rows.shape, "labels")
    cuts = np.flatnonzero(np.diff(rows) != 1) + 1
    last = arrays["last_time"] if header["labels_tell_time"] else None
    return Calendar(ruler, style, last, rows[np.append(0, cuts)].tolist(), np.split(labels, cuts))


def _read(saved: bytes) -> Content:
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        header = json.loads(archive.read("header.json"))
        if header["format"] != FORMAT:
            raise ValueError("it holds something else")
        if header["version"] > VERSION:
            raise _NewerError(f"format {header['version']} of breakstat {header.get('release')}")
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
            if name != "header.json"
        }
    settings = Settings(**header["settings"])
    values, times, frequencies = arrays["values"], arrays["times"], arrays["frequencies"]
    history = _checks.integer("history", settings.history, SHORTEST_HISTORY)
    _require(values.shape == times.shape == (len(values),), "values and times")
    _require(history <= len(values) <= history + settings.horizon, "values and horizon")
    _require(np.isfinite(values[:history]).sum() >= SHORTEST_HISTORY, "values and history")
    _require(arrays["coefficients"].shape == (2 + 2 * frequencies.size,), "coefficients")
    numbers = [*header["baseline"].values(), *header["norm"].values()]
    columns = [times, frequencies, *map(arrays.__getitem__, _NORM_ARRAYS)]
    _require(
        all(map(math.isfinite, numbers)) and all(np.isfinite(c).all() for c in columns), "numbers"
    )
    norm = core.Norm(**header["norm"], **{name: arrays[name] for name in _NORM_ARRAYS})
    baseline = core.Baseline(**header["baseline"], frequencies=frequencies, norm=norm)
    calendar = _read_calendar(header, arrays)
    return Content(settings, baseline, start_watcher(settings, baseline, values, times), calendar)


def unpack(saved: bytes, name: str) -> Content:
    """The state comes back by replaying the values."""
    try:
        return _read(saved)
    except _NewerError as error:
        raise ValueError(
            f"{name} has the newer {error}, and this release reads formats up to {VERSION}; "
            "upgrade breakstat. It was left as it is."
        ) from None
    except MemoryError:
        raise
    except Exception as error:  # Damage can show as nearly any error of zipfile, json or NumPy.
        raise ValueError(
            f"{name} is damaged, or is no saved monitor ({error}). It was left as it is."
        ) from error
