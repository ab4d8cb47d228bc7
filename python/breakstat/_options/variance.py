"""The estimators of the long-run variance."""

from typing import Literal, TypeAlias

from .. import _checks
from .._runtime.backend import core

Estimator: TypeAlias = Literal["ar", "bartlett", "flat-top", "iid"]
ESTIMATORS = {estimator.name.lower().replace("_", "-"): estimator for estimator in core.Estimator}


def check_variance_choice(value: object) -> core.VarianceChoice:
    """Check the argument `long_run_variance`."""
    if value is None:
        return core.VarianceChoice()
    if _checks.is_number(value):
        return core.VarianceChoice(known=_checks.positive("long_run_variance", value))
    named = _checks.choice("long_run_variance", value, ESTIMATORS, "a positive number")
    return core.VarianceChoice(estimator=named)
