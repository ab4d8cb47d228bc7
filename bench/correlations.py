"""False alarms and power of the search for changes in a correlation."""

import numpy as np

import breakstat as bs
from breakstat.simulate import Model

from .effects import SEED, draw
from .models import PANEL
from .report import percent, write_table

RUNS = 1500


def pairs(noise: Model, correlations: np.ndarray) -> np.ndarray:
    """Of the shape (n, 2, series)."""
    x, other = (draw(noise, len(correlations), RUNS, SEED + j) for j in range(2))
    r = correlations[:, None]
    return np.stack([x, r * x + np.sqrt(1 - r**2) * other], axis=1)


def counts(x: np.ndarray) -> np.ndarray:
    options = {"confidence_level": None, "n_resamples": 199, "rng": 1}
    return np.asarray(bs.batch(bs.segment, x, changes_in="correlation", **options).n_changes)


def main() -> None:
    rows = []
    for name, noise in PANEL.items():
        late = (np.arange(500) >= 250)[:, None, None]
        short, plain, close = (
            pairs(noise, np.full(n, r)) for n, r in ((200, 0.5), (500, 0.5), (500, 0.9))
        )
        calm = [
            short,
            short * np.where(late[150:350], 3, 1),
            plain,
            plain * np.where(late, 3, 1),
            close * np.where(late, [[3], [1]], 1) + 4 * np.roll(late, 100),
            close * np.where(late, [[10], [1]], 1) + 4 * np.roll(late, 100),
        ]
        moving = pairs(noise, np.where(late.ravel(), 0.7, 0.2))
        rows.append([f"`{name}`", *(percent(np.mean(counts(x) > 0)) for x in [*calm, moving])])
    header = ["n = 200", "Both spreads triple", "n = 500", "Both spreads triple"]
    header += ["One spread triples, both means jump", "The same, tenfold", "0.2 to 0.7"]
    write_table("correlation", ["Noise", *header], rows)
