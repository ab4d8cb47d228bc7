"""Halves and doubles each constant of the search, on the same series."""

import re
from functools import partial
from importlib import import_module
from unittest.mock import patch

import numpy as np

import breakstat as bs
from breakstat import _core

from . import reports, shapes, tails
from .estimate import SEED
from .report import DOCS, percent, write_table

_NOISE_COUNT = 250
_CASE_COUNT = 60
_run = partial(bs.batch, bs.segment, confidence_level=None, n_resamples=199, rng=SEED)


def _constants() -> dict[str, float]:
    header = (DOCS.parent / "cpp" / "runtime" / "tuning.hpp").read_text()
    return {name: float(value) for name, value in re.findall(r"  double (\w+) = ([\d.]+);", header)}


def main() -> None:
    noises = [tails.draw(noise, n, _NOISE_COUNT) for noise in tails.NOISES for n in (30, 100)]
    cases = [case for case, _ in reports.CASES.values() if len(case.changes) <= 3]
    cases += [reports.Case(series, changes, 20) for series, changes in shapes.TUNED.values()]
    samples = [reports.draw(case.series, _CASE_COUNT) for case in cases]

    def measure(**constants: float) -> tuple[str, str]:
        module = import_module("breakstat._procedures.search")
        with patch.object(module, "TUNING", _core.Tuning(**constants)):
            alarms = np.mean([_run(data).pvalue <= 0.05 for data in noises])
            right = np.mean(list(map(reports.share_right, cases, samples)))
        return percent(alarms), percent(right)

    alarms, right = measure()
    rows = [["All as they are", "", alarms, right]]
    for name, value in _constants().items():
        figures = zip(measure(**{name: value / 2}), measure(**{name: value * 2}), strict=True)
        rows.append([f"`{name}`", f"{value:g}", *map(", ".join, figures)])
    write_table("segment-sensitivity", ["Constant", "Value", "False alarms", "Right answers"], rows)
