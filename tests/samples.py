"""What a user might have stored, and what the public names are.

`python tests/samples.py` writes both into tests/data/release-<version>, for the installed release.
"""

import dataclasses
import inspect
import json
import pickle
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import breakstat as bs
from breakstat import simulate

DATA = Path(__file__).parent / "data"


def _parameters(function):
    """The name, the kind and the default of each."""
    return [
        [name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for name, p in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def _describe_class(kind):
    members = {name: getattr(kind, name) for name in dir(kind) if not name.startswith("_")}
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    own_methods = {
        name: _parameters(member)
        for name, member in members.items()
        if getattr(member, "__module__", "").startswith("breakstat") and callable(member)
    }
    is_result = hasattr(kind, "to_dict")
    return {
        "attributes": sorted({*members, *(name for name in fields if not name.startswith("_"))}),
        "bases": [base.__name__ for base in kind.__mro__[1:] if base.__name__ in _PUBLIC_BASES],
        "calls": own_methods | ({"": _parameters(kind)} if fields and not is_result else {}),
    }


_PUBLIC_BASES = ("Model", "UserWarning", "ValueError", "tuple")


def public_interface():
    found = {}
    for module in (bs, bs.simulate, bs.datasets):
        for name in module.__all__:
            value = getattr(module, name)
            entry = {"attributes": [], "bases": [], "calls": {}}
            if inspect.isclass(value):
                entry = _describe_class(value)
            elif callable(value):
                entry["calls"][""] = _parameters(value)
            found[f"{module.__name__}.{name}"] = entry
    return found


def stepped(n, rng):
    return rng.normal(size=n) + 2 * (np.arange(n) >= n // 2), [n // 2]


def own_test(settings):
    """A user's function, which holds a list of settings and counts its calls."""
    calls = [0]

    def test(x):
        calls[0] += 1
        return {"statistic": abs(x[: settings[0]].mean() - x[settings[0] :].mean()) / settings[1]}

    return test


def stored_study(checkpoint=None):
    models = {"calm": simulate.ARMA(0.3), "mine": stepped}
    procedures = {
        "exact": partial(bs.cusum_test, method="permutation", n_resamples=99),
        "ranks": partial(bs.distribution_test, n_resamples=99),
        "locate": partial(bs.locate_change, method=bs.BlockBootstrap(4), n_resamples=99),
        "mine": own_test([30, np.float64(0.5)]),
    }
    options = {"n": 60, "n_repetitions": 8, "chunk_size": 4, "rng": 1}
    return bs.study(models, procedures, checkpoint=checkpoint, **options)


def _options_and_models():
    noise = simulate.ARMA(0.5, 0.2, mean=1, innovations="t", df=5)
    return [
        bs.Sieve(2),
        bs.Permutation(),
        bs.Bootstrap(),
        bs.BlockBootstrap(5, circular=False),
        bs.BlockPermutation(4),
        bs.Frequency(True, 20),
        bs.Asymptotic(),
        bs.EpsilonRule(0.2),
        bs.EtaRule(0.5),
        bs.LocalLongRunVariance("flat-top", 4, "min"),
        noise.with_trend(0.1).with_season(4, 2.0),
        noise,
        simulate.GARCH(0.05, 0.1, 0.85),
        simulate.ThresholdAR(0.2, -0.4),
        noise.with_epidemic(0.3, 0.6, mean=3),
        simulate.MarkovSwitching([noise, simulate.ARMA()], [[0.9, 0.1], [0.2, 0.8]]),
        simulate.Channels(noise, 2, common_variance=0.3),
    ]


def calls():
    """Between them they leave every kind of limit, interval and plan in a result."""
    cusum, ar = (
        partial(bs.cusum_test, n_resamples=39),
        partial(bs.autoregression_test, n_resamples=39),
    )
    mosum = partial(bs.mosum_test, bandwidth=10, n_resamples=39)
    segment = partial(bs.segment, n_resamples=39)
    limit = {"method": "asymptotic"}
    waves = np.sin(np.arange(100))
    return {
        "cusum": cusum,
        "cusum-kolmogorov": partial(cusum, **limit),
        "cusum-cramer": partial(cusum, statistic="sum", long_run_variance="bartlett", **limit),
        "cusum-gumbel": partial(cusum, gamma=0.5, **limit),
        "cusum-bridge": partial(cusum, gamma=0.5, trim=0.125, **limit),
        "cusum-frequency": partial(cusum, weight=lambda t: 1 + t, method=bs.Frequency(keep=33)),
        "locate": partial(bs.locate_change, n_resamples=99),
        "locate-basic": partial(bs.locate_change, method="block", gamma=0.2, n_resamples=99),
        "locate-limit": partial(bs.locate_change, confidence_level=0.9, **limit),
        "mosum": partial(mosum, method="permutation", scores="rank", kernel=lambda t: 2 - t),
        "mosum-limit": partial(mosum, kernel="arch", variance=bs.LocalLongRunVariance(), **limit),
        "mosum-known": partial(mosum, variance=np.linspace(1e4, 2e4, 100), method="bootstrap"),
        "segment": segment,
        "segment-lines": partial(segment, trend="piecewise", period=4, max_changes=1),
        "segment-sizes": partial(segment, trend="steady", sample_size=2 + waves),
        "segment-variance": partial(segment, changes_in="mean-and-variance"),
        "segment-dynamics": partial(segment, changes_in="autoregression", order=1),
        "segment-coefficients": partial(segment, changes_in="coefficients", regressors=waves),
        "regression": partial(bs.regression_test, regressors=waves, n_resamples=39),
        "variance-test": partial(bs.variance_test, n_resamples=39),
        "sequential": partial(bs.sequential_test, history=60, n_resamples=39),
        "segment-single": partial(bs.segment, bandwidth=15, rule=bs.EtaRule(), **limit),
        "distribution": partial(
            bs.distribution_test, statistic="ks", method="block", n_resamples=39
        ),
        "autoregression": partial(ar, gamma=0.25, baseline=40, search=(30, 90)),
        "autoregression-epidemic": partial(ar, order=2, alternative="epidemic", **limit),
        "autoregression-gumbel": partial(ar, order=1, gamma=0.5, **limit),
    }


def make_samples():
    nile = bs.datasets.nile()
    table = np.column_stack([nile, nile[::-1], nile, nile])
    table[7, 2], table[9, 3] = np.nan, np.inf
    samples = {type(item).__name__: item for item in _options_and_models()}
    for name, call in calls().items():
        samples[name] = call(nile, rng=1)
        samples[f"batch-{name}"] = bs.batch(call, table, rng=1, nan_policy="omit")
    return samples | {
        "omitted": bs.cusum_test(table[:, 2], n_resamples=39, rng=1, nan_policy="omit"),
        "channels": bs.autoregression_test(table[:, :2], n_resamples=39, rng=1),
        "dated": bs.locate_change(bs.datasets.real_interest_rate(), n_resamples=39, rng=1),
        "pooled": bs.segment(table[:, [0, 0]], pool=True, n_resamples=39, rng=1),
        "road": bs.segment(bs.datasets.road_deaths(), n_resamples=39, rng=1),
        "segment-change": samples["segment"].changes[0],
        "batch-variance": bs.batch(bs.long_run_variance, table, changes=[28], nan_policy="omit"),
        "study": stored_study(),
        "sample": simulate.ARMA().sample(5, rng=1),
        "dataset": nile,
        "error": bs.CheckpointError("a message"),
        "warning": bs.BreakstatWarning("a message"),
        "procedures": [
            partial(getattr(bs, n)) for n in bs.__all__ if inspect.isfunction(getattr(bs, n))
        ],
    }


def observe(sample):
    """What a user can read from it, as JSON."""
    if isinstance(sample, list):
        return [call.func.__name__ for call in sample]
    if isinstance(sample, np.ndarray):
        return [sample.tolist(), sample.index.tolist()]
    seen = {"type": type(sample).__name__}
    if hasattr(sample, "to_dict"):
        seen |= {"report": str(sample), "findings": sample.to_dict()}
    elif dataclasses.is_dataclass(sample):
        names = [field.name for field in dataclasses.fields(sample) if field.repr]
        seen |= {name: repr(getattr(sample, name)) for name in names}
    else:
        seen["text"] = repr(sample)
    for name in ("path", "null_distribution", "fitted"):
        if getattr(sample, name, None) is not None:
            seen[name] = float(np.nansum(getattr(sample, name)))
    for name, level in [("critical_value", 0.1), ("confidence_interval", 0.8)]:
        if hasattr(sample, name):
            seen[name] = getattr(sample, name)(level)
    if isinstance(sample, simulate.Model):
        seen["draw"] = sample(20, rng=1).tolist()
    return json.loads(json.dumps(seen, default=str))


def _write_lines(path, entries):
    lines = (f" {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write(folder):
    folder.mkdir()
    _write_lines(folder / "interface.json", public_interface())
    samples = make_samples()
    (folder / "samples.pickle").write_bytes(pickle.dumps(samples))
    _write_lines(folder / "samples.json", {name: observe(item) for name, item in samples.items()})
    stored_study(folder / "checkpoint").to_frame().to_csv(folder / "study.csv", index=False)
    for path in sorted((folder / "checkpoint").glob("chunk*"))[1::2]:
        path.unlink()


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=bs.BreakstatWarning):
        write(DATA / f"release-{bs.__version__}")
