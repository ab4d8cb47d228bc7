"""Opens what earlier releases pickled. tests/data has samples from each of them.

Version 0 is that of release 0.1.0, which named private modules and held private objects. Version 1
names only public classes, and holds plain data. Version 2 adds the segments and the season to a
segmentation. Version 3 no longer lists the omitted values of a batch. Version 4 adds the outline
and the outliers to a segmentation, and version 5 its verdict.
"""

import dataclasses
import itertools
import pickle
import sys
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

import numpy as np

PICKLE_VERSION = 5

State = dict[str, Any]

_FOR_THE_MEAN = ("cusum_test", "locate_change", "mosum_test", "segment")

# What a pickle of version 0 may name.
_RELEASED_PLACES = {
    "_batch": "batch",
    "_config": "show_config",
    "_input.series": "Series",
    "_input.table": "Table",
    "_limits": "Bridge ClosedForm Squared",
    "_methods": "Asymptotic BlockBootstrap BlockPermutation Bootstrap Frequency Permutation Sieve",
    "_mosum_options": "EpsilonRule EtaRule LocalLongRunVariance",
    "_procedures.autoregression": "ChosenOrderPlan FixedOrderPlan autoregression_test",
    "_procedures.cusum": "CusumPlan cusum_test",
    "_procedures.distribution": "DistributionPlan distribution_test",
    "_procedures.locate": "LocatePlan locate_change",
    "_procedures.mosum": "MosumPlan mosum_test",
    "_procedures.segment": "SegmentPlan segment",
    "_procedures.variance": "VariancePlan long_run_variance",
    "_results.batch_result": "BatchResult",
    "_results.change": "Change IntervalBasis",
    "_results.change_test": "ChangeTest Presentation",
    "_results.segmentation": "SegmentChange Segmentation",
    "_results.study_result": "StudyResult",
    "_run": "Run",
    "_study.checkpoint": "CheckpointError",
    "_study.design": "Case",
    "_study.runner": "study",
    "_warnings": "BreakstatWarning",
    "datasets._labelled": "LabelledArray",
    "simulate._changes": "Channels MarkovSwitching Piecewise",
    "simulate._model": "Sample",
    "simulate._processes": "ARMA GARCH ThresholdAR",
}
_KERNELS = {
    (1,): "uniform",
    (1, -1): "triangular",
    (1, 0, -1): "epanechnikov",
    (0, 1, -1): "arch",
    (0, 1): "absolute",
    (0, 0, 1): "square",
}


class _Retired(tuple[Any, ...]):
    """Stands in for a private class that is gone, be it a named tuple or a dataclass."""

    def __new__(cls, *items: Any) -> "_Retired":
        return super().__new__(cls, items)


def keep_released_places(public: Mapping[str, Any]) -> None:
    """Put whatever has moved or gone back where those pickles look for it."""
    for place, names in _RELEASED_PLACES.items():
        path = f"breakstat.{place}"
        module = sys.modules.setdefault(path, ModuleType(path))
        for name in names.split():
            vars(module).setdefault(name, public.get(name, _Retired))


def _attributes(record: Any, names: str) -> State:
    return {name: getattr(record, name) for name in names.split()}


def _limit(limit: Any) -> State | None:
    if hasattr(limit, "root"):
        return {**(_limit(limit.root) or {}), "squared": True}
    if hasattr(limit, "times"):
        return {"law": "bridge", **_attributes(limit, "times weights sum dimensions epidemic")}
    if limit is None:
        return None
    return {"law": limit.name, **dict(zip(("scale", "shift"), limit.parameters, strict=False))}


def _curve(*parts: tuple[Any, Any]) -> State:
    points, values = np.hstack(parts)
    return {"points": points, "values": values}


def _on_grid(weights: Any) -> tuple[Any, Any]:
    n = len(weights) - 1
    return np.arange(1, n) / n, weights[1:-1]


def _cusum_keywords(plan: Any, n: int) -> State:
    keywords = _attributes(plan, "method long_run_variance")
    keywords["statistic"] = "sum" if plan.sum else "max"
    if hasattr(plan.limit, "name"):
        return keywords | {"gamma": 0.5 * (plan.limit.name == "gumbel")}
    parts = [_on_grid(plan.weights), _on_grid(plan.resample_weights)]
    if plan.limit is not None:
        parts.append((plan.limit.times, plan.limit.weights))
        trim = round(min(plan.limit.times[0], 1 - plan.limit.times[-1]), 12)
        keywords["trim"] = trim if trim > 1e-6 else 0
    return keywords | {"weight": _curve(*parts)}


def _locate_keywords(plan: Any, n: int) -> State:
    keywords = _attributes(plan, "method gamma long_run_variance")
    interval = "profile" if plan.profile else "basic"
    return keywords | {"interval": interval, "confidence_level": plan.levels[0]}


def _scan_keywords(plan: Any) -> State:
    width = len(plan.weights)
    curve = _curve((np.arange(1, width + 1) / width, plan.weights))
    variance: Any = plan.variance if plan.side == "both" else plan.side
    if plan.window:
        variance = sys.modules["breakstat"].LocalLongRunVariance(plan.window, plan.lags, plan.side)
    elif plan.variance == "known":
        variance = plan.known if len(plan.known) > 1 else plan.known.item()
    elif plan.variance == "model":
        variance = None
    kernel = _KERNELS.get(tuple(plan.polynomial), curve)
    return {"method": plan.method, "bandwidth": width, "kernel": kernel, "variance": variance}


def _segment_keywords(plan: Any, n: int) -> State:
    keywords = _attributes(plan, "method alpha confidence_level rule")
    if plan.single is None:
        return keywords | {"bandwidth": plan.bandwidths or None}
    return keywords | _scan_keywords(plan.single)


def _autoregression_keywords(plan: Any, n: int) -> State:
    order, rows = plan.order, np.arange(plan.first, plan.first + len(plan.weights))
    keywords = _attributes(plan, "method order tested_lags") | {
        "alternative": "epidemic" if plan.epidemic else "single",
        "statistic": "sum" if plan.sum else "max",
        "covariance": "long-run" if plan.long_run else "parametric",
        "baseline": plan.baseline + order if plan.baseline else None,
    }
    if plan.standardised_rows:
        return keywords | {"gamma": 0.5}
    if plan.bridge is None or len(plan.bridge.times) == 256:  # Without a window it has 512.
        keywords["search"] = (int(rows[0]) + order, int(rows[-1]) + order)
    if not plan.epidemic:
        limit = [] if plan.bridge is None else [(plan.bridge.times, plan.bridge.weights)]
        keywords["weight"] = _curve((rows / (n - order), plan.weights), *limit)
    return keywords


# From a plan for series of n values to keywords that give the same plan.
_KEYWORDS: dict[str, Callable[[Any, int], State]] = {
    "cusum_test": _cusum_keywords,
    "locate_change": _locate_keywords,
    "mosum_test": lambda plan, n: _scan_keywords(plan) | {"scores": plan.scores or None},
    "segment": _segment_keywords,
    "distribution_test": lambda plan, n: {
        "method": plan.method,
        "statistic": "cvm" if plan.sum else "ks",
    },
    "autoregression_test": _autoregression_keywords,
    "long_run_variance": lambda plan, n: _attributes(plan, "estimator lags changes"),
}


def _batch(state: State) -> State:
    table, groups = state["_table"], []
    for plan, members in state["_groups"]:
        n = len(table.kept.get(members[0], table.values))
        parts = [(plan, members)]
        if hasattr(plan, "plans"):  # One for each order that may be chosen.
            orders = state["_columns"]["order"][members]
            parts = [(fixed, members[orders == order]) for order, fixed in plan.plans.items()]
        groups += [(_KEYWORDS[state["_title"]](part, n), some) for part, some in parts if len(some)]
    for keywords, _ in groups:
        if getattr(keywords.get("method"), "name", None) == "sieve":
            keywords["method"] = dataclasses.replace(keywords["method"], wild=False)
    key, n_resamples, threads, *_ = state.pop("_run")
    return {
        "_table": _attributes(table, "values labels names channel_names kept errors"),
        "_groups": groups,
        "_settings": (key, n_resamples, threads),
        "_release": "0.1.0",
    }


def _from_version_0(kind: str, state: State) -> None:
    if "_series" in state:
        state["_series"] = _attributes(state["_series"], "values labels kept channel_names")
    if kind == "ChangeTest":
        names = ("title", "summary", "picture")
        state["_presentation"] = dict(zip(names, state["_presentation"], strict=True))
        state["_limit"] = _limit(state["_limit"])
    elif kind == "Change":
        names_of_basis = ("n", "location", "profile", "sample", "gamma", "scale")
        state["_basis"] = dict(zip(names_of_basis, state["_basis"], strict=True))
    elif kind == "BatchResult":
        state.update(_batch(state))
    elif kind == "StudyResult":
        rows = sum(len(columns["repetition"]) for columns in state["_cases"].values())
        state["_releases"] = [("0.1.0", rows)]


def _complete_segmentation(state: State) -> None:
    values, labels, fitted = state["_series"]["values"], state["_series"]["labels"], state["fitted"]
    edges = [0, *state["locations"].tolist(), len(values)]
    with np.errstate(all="ignore"):
        residuals, total = values - fitted, np.nansum((values - np.nanmean(values)) ** 2)
        parts = [part[~np.isnan(part)] for part in np.split(residuals, edges[1:-1])]
        spreads = [float(np.sqrt(part @ part / max(len(part) - 1, 1))) for part in parts]
        for change, (left, right) in zip(state["changes"], itertools.pairwise(parts), strict=True):
            vars(change)["share"] = float(change.jump**2 / (1 / len(left) + 1 / len(right)) / total)
        for change, (left, right) in zip(
            state["changes"], itertools.pairwise(spreads), strict=True
        ):
            vars(change)["ratio"] = 1.0 if left == right else float(np.divide(right, left))
    segments = tuple(
        sys.modules["breakstat"].Segment(
            start=start,
            end=end,
            labels=None if labels is None else (labels[start], labels[end - 1]),
            level=float(fitted[start]),
            slope=0.0,
            spread=spread,
        )
        for (start, end), spread in zip(itertools.pairwise(edges), spreads, strict=True)
    )
    state.update(segments=segments, seasonal=np.zeros(len(values)))
    state.update(trend="none", period=None, coefficients=None)


def _from_version_1(kind: str, state: State) -> None:
    if kind == "SegmentChange":  # Only its segmentation can tell its share.
        state.update(kind="jump", slope_change=0.0, share=np.nan)
    elif kind == "Segmentation":
        _complete_segmentation(state)
    elif kind == "BatchResult" and state["_title"] in _FOR_THE_MEAN:
        plain = {"trend": "none", "period": None}
        state["_groups"] = [(keywords | plain, members) for keywords, members in state["_groups"]]


def _from_version_3(kind: str, state: State) -> None:
    public = sys.modules["breakstat"]
    if kind == "Segmentation":
        parts = {name: state[name] for name in ("locations", "segments")}
        state["outline"] = public.Outline(**parts, fitted=state["fitted"] - state["seasonal"])
        nothing = np.zeros(0, np.int64)
        state["outliers"] = public.Outliers(positions=nothing, labels=None, sizes=np.zeros(0))
    elif kind == "BatchResult" and state["_title"] == "segment":
        plain = {"transform": "none", "smoothing": None}
        state["_groups"] = [(keywords | plain, members) for keywords, members in state["_groups"]]


def _add_verdict(state: State) -> None:
    """From what the report said. A change that a filter dropped was significant too."""
    low, high = state["segments"][0].slope_interval or (0, 0)
    wanders = state["outline"].wanders or "wanders" in state.get("_background", "")
    is_significant = state["pvalue"] <= state["alpha"]
    if is_significant and (state["changes"] or state.get("_filtered_out")):
        state["verdict"] = "changes"
    elif is_significant or wanders:
        state["verdict"] = "wanders"
    else:
        slopes = state["trend"] != "none" and np.any(
            np.greater(low, 0) | np.less(high, 0) | np.equal(low, high)
        )
        state["verdict"] = "trend" if slopes else "steady"
    if state.pop("_close_call", False):
        state["rival"] = "trend" if state["trend"] == "none" else "steps"


def migrate(kind: str, stored: State) -> State:
    """The fields of an object of this class, as the present version has them."""
    state = dict(stored)
    version = state.pop("_version", 0)
    if version > PICKLE_VERSION:
        raise pickle.UnpicklingError(
            f"This {kind} was pickled in the newer version {version}, and this breakstat reads "
            f"versions up to {PICKLE_VERSION}; upgrade breakstat."
        )
    if version == 0:
        _from_version_0(kind, state)
    if version <= 1:
        _from_version_1(kind, state)
    if version <= 2 and kind == "BatchResult":
        state["_table"] = {name: v for name, v in state["_table"].items() if name != "kept"}
    if version <= 3:
        _from_version_3(kind, state)
    if version <= 4 and kind == "Segmentation":
        _add_verdict(state)
    return state
