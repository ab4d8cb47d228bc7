"""The noise panel, and the models of Muhsal (2013), chapter 3."""

from dataclasses import replace

import numpy as np

from breakstat.simulate import ARMA, GARCH, Channels, Model, Piecewise, ThresholdAR

PANEL = {
    "iid": ARMA(),
    "ar-0.5": ARMA(-0.5),
    "ar0.5": ARMA(0.5),
    "ar0.8": ARMA(0.8),
    "ar0.9": ARMA(0.9),
    "ma0.8": ARMA(ma=0.8),
    "ma-0.5": ARMA(ma=-0.5),
    "arma": ARMA(0.8, -0.4),
    "ar2": ARMA([1, -0.5]),
    "t3": ARMA(0.5, innovations="t", df=3),
    "garch": GARCH(0.05, 0.1, 0.85),
}


def panel_with_jump(size: float, n: int) -> dict[str, Model]:
    """A jump of size * tau / sqrt(n) in the middle."""

    def tau(noise: Model) -> float:
        return (1 + np.sum(noise.ma)) / (1 - np.sum(noise.ar)) if isinstance(noise, ARMA) else 1

    return {
        name: noise.with_change(0.5, mean=size * tau(noise) / np.sqrt(n))
        for name, noise in PANEL.items()
    }


def thesis_weight(t: np.ndarray) -> np.ndarray:
    return (1 - t) ** -0.25


THESIS = {"order": 6, "tested_lags": 2, "search": (250, 490), "weight": thesis_weight}

_WEAK = (-0.1, 0.1, 0, 0, -0.1, -0.1)
_SLOW = (0.2, 0.1, 0.3, 0, 0, -0.2)
_LAG_SIX = (0.5, -0.2, 0.1, 0, 0, 0.2)
_MA = (0.4, -0.3)
_TAR = ThresholdAR(-0.1, (-0.2, 0.1))
# The process before the change, and the parameters that change.
SINGLE = {
    "AR4": (ARMA(_WEAK), {"ar": (-0.4, *_WEAK[1:])}),
    "AR5": (ARMA((0.5, -0.2, 0.1)), {"ar": (0.4, -0.1, 0, 0, 0, 0.6)}),
    "AR6": (ARMA(_SLOW), {"ar": (0.3, 0.2, *_SLOW[2:])}),
    "TAR1": (_TAR, {"below": (-0.1, -0.1), "above": (0.2, 0.3)}),
    "ARMA1": (ARMA(_WEAK, (0.2, 0.1)), {"ar": (-0.4, *_WEAK[1:])}),
    "ARMA2": (ARMA((0.5, -0.2, 0.1), _MA), {"ar": (0.4, -0.1, 0, 0, 0, 0.6)}),
    "ARMA3": (ARMA(_SLOW, (0.6, 0.3, 0.2, -0.5)), {"ar": (0.3, 0.2, 0.3, 0, 0, -0.3)}),
    "AR8": (ARMA(_LAG_SIX), {"ar": (0.5, -0.3, *_LAG_SIX[2:])}),
    "ARMA5": (ARMA(_LAG_SIX, _MA), {"ar": (0.5, -0.3, *_LAG_SIX[2:])}),
    "ARMAZ5": (ARMA(_LAG_SIX, _MA), {"ar": (0.5, -0.3, *_LAG_SIX[2:])}),
}
EPIDEMIC = {
    "AR7": (ARMA(_WEAK), {"ar": (-0.5, 0.2, *_WEAK[2:])}),
    "ARMA4": (ARMA(_WEAK, _MA), {"ar": (-0.5, 0.2, *_WEAK[2:])}),
    "TAR2": (_TAR, {"below": (-0.4, -0.1), "above": (-0.5, 0.3)}),
    "AR9": (ARMA(_WEAK), {"ar": (-0.3, 0.2, *_WEAK[2:])}),
    "ARMA6": (ARMA(_WEAK, _MA), {"ar": (-0.3, 0.2, *_WEAK[2:])}),
    "ARMA6Z": (ARMA(_WEAK, _MA), {"ar": (-0.3, 0.2, *_WEAK[2:])}),
}
TWELVE_CHANNELS = ("AR8", "ARMA5", "ARMAZ5", "AR9", "ARMA6", "ARMA6Z")


def muhsal_model(name: str, changed: bool = True) -> Model:
    before, parameters = (SINGLE | EPIDEMIC)[name]
    model: Model = before
    if changed:
        after = replace(before, **parameters)
        model = (
            Piecewise([before, after], [330])
            if name in SINGLE
            else Piecewise([before, after, before], [330, 380])
        )
    return (
        Channels(model, 12, common_variance=0.3 * ("Z" in name))
        if name in TWELVE_CHANNELS
        else model
    )
