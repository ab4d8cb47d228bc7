"""A checkpoint knows the user's own code and values, and runs its failures again."""

import ctypes
import importlib
import sys
import textwrap
from argparse import Namespace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.interpolate import CubicSpline

import breakstat as bs
from studies import small_study
from support import ignore_drift

SCRIPT = """
import functools, numpy as np
SCALE, OPTIONS, WEIGHTS = 2.0, {"power": 2}, np.ones(60)

class Base:
    def __init__(self):
        self._floor = 1
    def __call__(self, value):
        return 1 / (self._floor + value)

class Squash(Base):
    def __call__(self, value):
        return super().__call__(value)

squash = Squash()

@functools.cache
def offset():
    return 0.25

def inner(x):
    return abs(x @ WEIGHTS) ** OPTIONS["power"] + offset()

def helper(x, shift=0):
    return SCALE * sum(inner(x) for _ in range(1)) + shift

def procedure(x):
    return squash(helper(x))
"""
EDITS = {
    "SCALE": ("2.0", "3.0"),
    "power": ('"power": 2', '"power": 1'),
    "WEIGHTS": ("np.ones(60)", "np.arange(60.0)"),
    "inner": ("abs(x @", "np.abs(x @"),
    "shift": ("shift=0", "shift=1"),
    "offset": ("0.25", "0.5"),
    "_floor": ("_floor = 1", "_floor = 2"),
    "__call__": ("1 / (self", "0.5 / (self"),
}


def defined_by(script):
    names = {"__name__": "__main__"}
    exec(script, names)
    return {"mine": names["procedure"]}


def assert_stale(folder, name, **options):
    before = sorted(folder.iterdir())
    with pytest.raises(bs.CheckpointError, match=f"have changed: .*{name}.*new names to 'mine'"):
        small_study(checkpoint=folder, **options)
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_of_what_a_procedure_reaches_is_refused_by_name(name, tmp_path):
    small_study(procedures=defined_by(SCRIPT), checkpoint=tmp_path)
    edited = defined_by(SCRIPT.replace(*EDITS[name]))
    assert_stale(tmp_path, name, procedures=edited)
    renamed = {"new": edited["mine"]}
    assert small_study(procedures=renamed, checkpoint=tmp_path) == small_study(procedures=renamed)


def test_comments_docstrings_and_unused_names_are_no_edit(tmp_path):
    first = small_study(procedures=defined_by(SCRIPT), checkpoint=tmp_path)
    tidy = SCRIPT.replace("def inner(x):", 'UNUSED = 1\ndef inner(x):\n    "Words."\n    # More.\n')
    assert small_study(procedures=defined_by(tidy), checkpoint=tmp_path) == first


@pytest.mark.parametrize("use", ["tools.size()", "__import__('math').e and local()"])
def test_a_module_of_the_user_is_followed(use, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def model(size):
        (tmp_path / "study_tools.py").write_text(f"def size():\n    return {size}\n")
        monkeypatch.delitem(sys.modules, "study_tools", raising=False)
        importlib.invalidate_caches()
        script = f"""
            import study_tools as tools
            def local():
                from study_tools import size
                return size()
            def procedure(n, rng):
                return rng.normal(size=n) * ({use})
        """
        return defined_by(textwrap.dedent(script))

    first = small_study(model(1), checkpoint=tmp_path / "study")
    assert small_study(model(1), checkpoint=tmp_path / "study") == first
    assert_stale(tmp_path / "study", "size` in .*the model", models=model(2))


def test_what_is_not_read_or_is_trusted_may_change(tmp_path):
    def procedures(shard):
        arguments, options, start = (
            Namespace(size=2, shard=shard),
            {"size": 2, "id": shard},
            [shard],
        )

        def procedure(x):
            if len(x) > 1000:
                import no_such_module  # noqa: F401
            return {"pvalue": 1 / arguments.size / options["size"], "is_late": start[0] > 9}

        return {"mine": procedure}

    first = small_study(procedures=procedures(0), checkpoint=tmp_path)
    assert_stale(tmp_path, "`start` in the procedure 'mine'\\. If", procedures=procedures(1))
    assert small_study(procedures=procedures(1), checkpoint=tmp_path, trust="start") == first


def test_a_large_table_takes_one_digest(tmp_path):
    def procedures(last):
        table = {(j, 0.05): [j, Fraction(j)] for j in range(300)} | {(300, 0.05): last}
        return {"mine": lambda x: 1 / len(table)}

    small_study(procedures=procedures(1), checkpoint=tmp_path)
    assert max(path.stat().st_size for path in tmp_path.iterdir()) < 10_000
    assert_stale(tmp_path, "`table`", procedures=procedures(2))


def callback(function):
    kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int64)
    return partial(bs.resampling_test, statistic=kind(function), n_resamples=9, workers=1)


@pytest.mark.parametrize(
    ("make", "one", "other"),
    [
        (lambda held: lambda x: 1 / (2 + abs(held(x))), np.mean, np.median),
        (lambda held: lambda x: 1 / len(held or "ab"), None, [1, 2, 3]),
        (lambda held: lambda x: 1 / held[0], [2], [3]),
        (lambda held: lambda x: 1 / held.get("size", 2), {}, {"size": 3}),
        (lambda held: lambda x: held.cdf(x[0]), stats.t(2), stats.t(3)),
        (lambda held: lambda x: held.cdf(x[0]), stats.norm(), stats.cauchy()),
        (lambda held: lambda x: held(x).pvalue, bs.cusum_test, partial(bs.cusum_test, gamma=0.2)),
        (lambda size: partial(bs.mosum_test, bandwidth=9, variance=pd.Series([size] * 60)), 2, 3),
        (lambda held: lambda x: 1 / held.iloc[0], pd.Series([2], [0.05]), pd.Series([2], [0.1])),
        (lambda held: lambda x: 1 / held.day, pd.Timestamp(2020, 1, 2), pd.Timestamp(2020, 1, 3)),
        (lambda held: lambda x: float(held(0.5)), *(CubicSpline([0, 1], [0, y]) for y in (1, 0.5))),
        (
            lambda held: lambda x: 1 / len(vars(held)),
            *(Namespace(a=Namespace(b=b)) for b in (1, 2)),
        ),
        (callback, lambda x, n: x[0], lambda x, n: x[1]),
    ],
)
def test_another_captured_value_is_refused(make, one, other, tmp_path):
    run = partial(small_study, n_repetitions=4, checkpoint=tmp_path)
    assert run(procedures={"mine": make(one)}) == run(procedures={"mine": make(one)})
    assert_stale(tmp_path, "`", procedures={"mine": make(other)})


def stumbling(marker, calls, is_hard):
    def stumble(x):
        calls.append(1)
        if is_hard(x) and not Path(marker).exists():
            raise RuntimeError("no licence")
        return {"pvalue": stats.norm.cdf(x[0]), "side": "up" if x[0] > 0 else "down"}

    return stumble


@ignore_drift
@pytest.mark.parametrize("is_hard", [lambda x: x[0] > 0.5, lambda x: True])
def test_stored_failures_are_run_again_and_nothing_else(is_hard, tmp_path):
    marker, folder, calls = tmp_path / "licence", tmp_path / "study", []
    run = partial(small_study, procedures={"mine": stumbling(str(marker), calls, is_hard)})
    failed = run(checkpoint=folder).summary().n_failed.sum()
    files = sorted(folder.iterdir())
    assert run(checkpoint=folder).summary().n_failed.sum() == failed > 0
    assert sorted(folder.iterdir()) == files

    marker.touch()
    mended = run(checkpoint=folder)
    assert mended == run(checkpoint=folder) == bs.StudyResult.from_checkpoint(folder)
    assert len(calls) == 48 + 2 * failed
    assert mended == run()


@ignore_drift
def test_a_helper_that_only_ever_failed_may_be_mended(tmp_path):
    small_study(procedures=defined_by(SCRIPT.replace("0.25", "1 / 0")), checkpoint=tmp_path)
    mended = defined_by(SCRIPT)
    assert small_study(procedures=mended, checkpoint=tmp_path) == small_study(procedures=mended)


@pytest.mark.parametrize("trend", [{}, {"trend": "auto"}, {"trend": "steady"}])
def test_a_study_from_before_the_new_default_of_the_trend_resumes(trend, tmp_path, monkeypatch):
    procedures = {"mine": partial(bs.intervention_test, at=30, n_resamples=19, **trend)}
    with monkeypatch.context() as patch:
        patch.setitem(bs.intervention_test.__kwdefaults__, "trend", "auto")
        for module in ("chunk", "manifest"):
            patch.setattr(f"breakstat._study.{module}.__version__", "0.3.0")
        patch.setattr("breakstat._study.staleness.Sources.record", lambda *_: {})
        first = small_study(procedures=procedures, checkpoint=tmp_path)
    with pytest.warns(bs.BreakstatWarning, match="other numbers for 'mine'"):
        assert small_study(procedures=procedures, checkpoint=tmp_path) == first
