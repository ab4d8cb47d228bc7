"""What the result of a study holds, and the estimates for each of its cases."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .. import _checks
from .._results.base import Result, bulky, hidden
from .._types import Columns
from .design import Case, Design, Null
from .dimensions import Dimensions
from .nulls import choose_nulls
from .replay import describe_ours, rebuild_design
from .summary import (
    count_stray_pvalues,
    error_name,
    known,
    name_own_columns,
    summarise,
)

RATES = ("rejection_rate", "size_corrected_power")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cases(Result):
    """The fields of a `StudyResult`, whose docstring explains them."""

    stop_above: float | None
    warp_speed: bool = False
    common_noise: bool = False
    seed: int | str | None = hidden(None)
    _cases: dict[Case, Columns] = bulky()
    _releases: list[tuple[str, int]] = hidden()
    """Which release computed how many of the rows of `to_frame`, in their order."""
    _progress: dict[tuple[str, str, int], tuple[int, int]] | None = hidden(None)
    """For each case, the repetitions that are done and those that were asked for."""
    _factors: dict[str, dict[str, Any]] | None = hidden(None)
    _procedure_factors: dict[str, dict[str, Any]] | None = hidden(None)
    _noises: dict[str, str] | None = hidden(None)
    _design: Design | None = hidden(None)
    """With the models and the procedures that are at hand."""

    def __getstate__(self) -> dict[str, Any]:
        """Our models and procedures are kept as descriptions, and the user's are left out."""
        cases = {tuple(case): columns for case, columns in self._cases.items()}
        return super().__getstate__() | {"_cases": cases, "_design": describe_ours(self._design)}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        cases = {Case(*case): columns for case, columns in stored["_cases"].items()}
        design = stored.get("_design") and rebuild_design(**stored["_design"])
        super().__setstate__(stored | {"_cases": cases, "_design": design})

    @property
    def complete(self) -> bool:
        """Whether all the repetitions that were asked for are done."""
        return all(done == wanted for done, wanted in (self._progress or {}).values())

    @property
    def _dimensions(self) -> Dimensions:
        return Dimensions(self._cases, self._factors or {}, self._procedure_factors or {})

    def _own_names(self) -> dict[str, str]:
        return name_own_columns(self._cases.values(), self._dimensions.factors)

    def _beside_factors(self, findings: dict[str, Any]) -> dict[str, Any]:
        taken = self._dimensions.factors
        return {f"found_{name}" if name in taken else name: v for name, v in findings.items()}

    def _null_names(self, null: Null) -> dict[str, str | None]:
        is_calm = {model: False for model, _, _ in self._progress or self._cases}
        for case, columns in self._cases.items():
            counts = known(columns["true_n_changes"])
            is_calm[case.model] |= bool(len(counts) and not counts.any())
        return choose_nulls(is_calm, null, self._factors or {}, self._noises or {})

    def _nulls(self, names: dict[str, str | None]) -> dict[Case, Columns | None]:
        found: dict[Any, Columns] = dict(self._cases)
        return {c: found.get((names[c.model], c.procedure, c.n)) for c in self._cases}

    def _usual_alpha(self) -> float:
        return min(0.05, self.stop_above or 1.0)

    def _rows(self, alpha: float, null: Null) -> list[dict[str, Any]]:
        most = self.stop_above or 1.0
        if _checks.probability("alpha", alpha) > most:
            raise ValueError(
                f"alpha={alpha} is above the study's stop_above={most}, past which p-values are "
                f"coarse; use at most {most}."
            )
        against, names, progress = self._null_names(null), self._own_names(), self._progress or {}
        nulls, rows = self._nulls(against), []
        for case, columns in self._cases.items():
            found: dict[str, Any] = summarise(columns, nulls[case], alpha, most, names)
            if "size_corrected_power" in found:
                found["null"] = against[case.model]
            found["complete"] = operator.eq(*progress.get(case, (0, 0)))
            rows.append(self._dimensions.labels(case) | self._beside_factors(found))
        return rows

    def _reasons(self) -> list[str]:
        return [
            reason for columns in self._cases.values() for reason in columns["reasons"].tolist()
        ]

    def _cautions(self) -> list[tuple[str, str]]:
        notes = []
        if not self.complete:
            done, wanted = map(sum, zip(*(self._progress or {}).values(), strict=True))
            notes.append(
                ("Incomplete", f"only {done:,} of {wanted:,} repetitions are done, over all cases")
            )
        if strays := sum(map(count_stray_pvalues, self._cases.values())):
            notes.append(("Caution", f"{strays:,} p-values are NaN, or lie outside 0 to 1"))
        if self.warp_speed and self._cases:
            notes.append(("Warp speed", "one resample a repetition, pooled; power is approximate"))
        return notes

    def _estimates(self, rows: Iterable[dict[str, Any]]) -> list[str]:
        """The names in these rows that have a standard error."""
        names = self._own_names()
        return list(dict.fromkeys(k for row in rows for k in row if error_name(k, names) in row))
