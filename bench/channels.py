"""Pooled channels: level, power, counts beside the peers, and cost."""

from collections.abc import Callable
from functools import partial

import numpy as np

import breakstat as bs

from .estimate import SEED
from .report import percent, show_table, write_table
from .timing import race_briefly, timed

COUNT = 1000
# The deviation of their innovations, and their coefficient.
_FACTORS = {
    "factor": (1, 0.5),
    "slow factor": (0.4, 0.8),
    "drifting factor": (0.5, 0.95),
    "walk": (0.3, 1),
}
_run = partial(bs.batch, n_resamples=199, rng=SEED)
_segment = partial(bs.segment, confidence_level=None)


def _filtered(errors: np.ndarray, coefficients: np.ndarray | float) -> np.ndarray:
    """AR(1) along the first axis, without the first 100 values."""
    for t in range(1, len(errors)):
        errors[t] += coefficients * errors[t - 1]
    return errors[100:]


def draw(rng: np.random.Generator, n: int, channels: int, count: int, kind: str) -> np.ndarray:
    """Of shape (n, channels, count)."""
    memory = np.linspace(-0.3, 0.8, channels)[:, None] if kind == "mixed" else 0.5
    x = _filtered(rng.normal(size=(n + 100, channels, count)), memory)
    if kind in _FACTORS:
        size, coefficient = _FACTORS[kind]
        x += size * _filtered(rng.normal(size=(n + 100, 1, count)), coefficient)
    if kind == "loud":
        x[int(0.8 * n) :] *= 3
    return x


KINDS = {
    "independent": "Independent AR(1) of 0.5",
    "mixed": "AR(1) from −0.3 to 0.8",
    "factor": "A common AR(1) of 0.5, as loud",
    "slow factor": "A weak common AR(1) of 0.8",
    "loud": "All three times as loud at the end",
    "drifting factor": "A common AR(1) of 0.95",
    "walk": "A common random walk",
}


def levels() -> None:
    rng, rows = np.random.default_rng(SEED), []
    for kind, words in KINDS.items():
        cells = []
        for n, channels, count in [(200, 2, 500), (200, 12, 300), (200, 50, 100), (50, 200, 60)]:
            data = draw(rng, n, channels, count, kind)
            rates = [
                percent(np.mean(_run(call, data, pool=True, n_resamples=99).pvalue <= 0.05))
                for call in (bs.cusum_test, _segment, bs.variance_test)[: 2 + (kind != "loud")]
            ]
            cells.append(", ".join(rates))
        rows.append([words, *cells])
    header = ["Noise", "2 channels", "12", "50", "200, at n = 50"]
    write_table("pool-levels", header, rows)


def power() -> None:
    rng, rows, n = np.random.default_rng(SEED + 1), [], 200
    for kind, channels, changing, size in [
        ("independent", 12, 1, 7),
        ("independent", 12, 1, 9),
        ("independent", 12, 3, 6),
        ("independent", 12, 12, 3),
        ("mixed", 12, 1, 9),
        ("mixed", 12, 12, 3),
        ("independent", 50, 1, 10),
        ("independent", 50, 50, 2),
        ("factor", 50, 1, 10),
    ]:
        count = 2 * COUNT if channels < 20 else COUNT // 4
        data = draw(rng, n, channels, count, kind)
        memory = np.linspace(-0.3, 0.8, channels) if kind == "mixed" else np.full(channels, 0.5)
        chosen = np.argsort(rng.random((channels, count)), axis=0) < changing
        data[n // 2 :] += chosen * (size / np.sqrt(n) / (1 - memory))[:, None]
        pooled = _run(bs.cusum_test, data, pool=True)
        each = _run(bs.cusum_test, data, n_resamples=100 * channels - 1).pvalue
        found = pooled.pvalue <= 0.05
        leads = chosen[pooled.channel_shares.argmax(axis=1), np.arange(count)][found]
        rates = found.mean(), np.mean(each.min(axis=0) <= 0.05 / channels), leads.mean()
        rows.append([KINDS[kind], f"{changing} of {channels}", size, *map(percent, rates)])
    header = ["Noise", "Changing", "Jump", "`pool=True`", "Bonferroni", "Right leader"]
    write_table("pool-power", header, rows)


def _peers() -> dict[str, Callable[[np.ndarray], int]]:
    import ruptures
    from skchange.detectors import PELT, SeededBinarySegmentation
    from skchange.interval_scorers import ESACScore

    def by_ruptures(x: np.ndarray) -> int:
        penalty = (x.shape[1] + 1) * np.log(len(x))
        return len(ruptures.KernelCPD("linear").fit(x).predict(pen=penalty)) - 1

    return {
        "skchange, PELT": lambda x: len(PELT().fit_predict(x)),
        "skchange, ESAC": lambda x: len(SeededBinarySegmentation(ESACScore()).fit_predict(x)),
        "ruptures": by_ruptures,
    }


def _with_two_changes(data: np.ndarray, changing: int, jump: float) -> np.ndarray:
    data[100:, :changing] += jump
    data[200:, data.shape[1] - changing :] -= jump
    return data


def counts() -> None:
    rng, rows, others = np.random.default_rng(SEED + 2), [], _peers()
    count = COUNT // 5
    for kind in ("white", "independent", "factor"):
        for changing, jump in [(0, 0), (1, 1.2), (20, 0.35)]:
            noise = (
                rng.normal(size=(300, 20, count))
                if kind == "white"
                else draw(rng, 300, 20, count, kind)
            )
            data = _with_two_changes(noise, changing, jump * (1 if kind == "white" else 2))
            truth = 2 * bool(changing)
            ours = _run(bs.segment, data, pool=True)
            ends = np.array([e for e in ours.intervals if len(e) == 2]).reshape(-1, 2, 2)
            covers = (ends[..., 0] <= [100, 200]) & (ends[..., 1] >= [100, 200])
            # The peers take the noise to have a variance of 1.
            scaled = data / np.median(np.abs(np.diff(data, axis=0)), axis=0) * 0.954
            theirs = [
                np.mean(
                    [find(np.ascontiguousarray(scaled[..., j])) == truth for j in range(count // 2)]
                )
                for find in others.values()
            ]
            rates = map(partial(percent, digits=0), [np.mean(ours.n_changes == truth), *theirs])
            words = KINDS.get(kind, "Independent values")
            rows.append([words, changing, *rates, percent(covers.mean(), 0) if truth else ""])
    write_table("pool-counts", ["Noise", "Changing", "breakstat", *others, "Covers"], rows)


def extras() -> None:
    rng, rows = np.random.default_rng(SEED + 3), []
    for kind, aspect in [("independent", "mean"), ("mixed", "mean"), ("independent", "variance")]:
        cells = []
        for n, channels in [(200, 2), (200, 20), (100, 20)]:
            data = draw(rng, n, channels, COUNT // 5, kind)
            data[n // 2 :] = data[n // 2 :] + 6 if aspect == "mean" else data[n // 2 :] * 4
            found = _run(_segment, data, changes_in=aspect, pool=True, n_resamples=99).locations
            cells.append(percent(np.mean([len(locations) > 1 for locations in found])))
        rows.append([KINDS[kind], aspect, *cells])
    header = ["Noise", "`changes_in`", "2 channels", "20", "20, at n = 100"]
    show_table("pool-extras", header, rows)


def cost() -> None:
    rng, rows = np.random.default_rng(SEED + 3), []
    for call in (bs.cusum_test, bs.variance_test, bs.locate_change):
        for n in (200, 2000):
            widths = (12, 200)
            data = draw(rng, n, 200, 1, "independent")[..., 0]
            data[n // 2 :] += 1
            run = partial(call, n_resamples=1999, rng=1, workers=1)
            alone = timed(lambda run=run, data=data: [run(x) for x in data.T[:12]])
            pooled = [timed(partial(run, data[:, :width], pool=True)) for width in widths]
            each, *times = race_briefly(alone, *pooled)
            ratios = [
                f"{t / width / (each / 12):.2f}" for t, width in zip(times, widths, strict=True)
            ]
            rows.append([f"`{call.__name__}`", n, *ratios])
    show_table("pool-cost", ["Call", "n", "12 channels", "200 channels"], rows)


def main() -> None:
    levels()
    power()
    counts()
    extras()
    cost()
