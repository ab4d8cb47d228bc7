"""The two promises: programs keep working, and what users stored keeps opening."""

import functools
import io
import json
import pickle
import re
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
import samples
from breakstat import _version
from calls import conclusions
from support import ignore_drift

RELEASES = {release: samples.DATA / f"release-{release}" for release in ("0.1.0", "0.2.0", "0.3.0")}


def listed_in(file):
    """Each release, with the name and the content of each entry."""
    return [
        pytest.param(release, name, entry, id=f"{release}-{name}")
        for release, folder in RELEASES.items()
        for name, entry in json.loads((folder / file).read_text()).items()
    ]


def is_batch(name):
    return name.startswith("batch-") and name != "batch-variance"


@functools.cache
def stored_by(release):
    return pickle.loads((RELEASES[release] / "samples.pickle").read_bytes())


@pytest.fixture
def stored():
    return stored_by("0.1.0")


def assert_holds(now, then):
    """All that was there still is, up to rounding. A dictionary may have gained keys."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key])
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == (pytest.approx(then, nan_ok=True) if isinstance(then, float) else then)


def numbers_of(result):
    """All but the labels, which the batches' table does not have."""
    seen = samples.observe(result)
    del seen["report"], seen["findings"]
    return json.loads(json.dumps([seen, conclusions(result)], default=int))


@pytest.mark.parametrize(("release", "name", "then"), listed_in("interface.json"))
def test_no_released_name_field_argument_or_default_is_lost(release, name, then):
    now = samples.public_interface()[name]
    of_numpy_2 = {"device", "mT", "to_device"}  # A LabelledArray inherits these.
    assert set(then["attributes"]) - of_numpy_2 <= set(now["attributes"])
    assert set(then["bases"]) <= set(now["bases"])
    for call, before in then["calls"].items():
        after = now["calls"][call]
        if name == "breakstat.intervention_test":  # The changelog has the step for this default.
            before, after = ([own for own in each if own[0] != "trend"] for each in (before, after))
        if call == "table":  # None gives the rejection rate wherever there is one.
            before = [[*own[:2], "None"] if own[0] == "value" else own for own in before]
        positional = [parameter for parameter in before if "POSITIONAL" in parameter[1]]
        assert after[: len(positional)] == positional
        assert [parameter for parameter in before if parameter not in after] == []
        assert all(parameter[2] is not None for parameter in after if parameter not in before)


@pytest.mark.parametrize(("release", "name", "observed"), listed_in("samples.json"))
def test_a_released_pickle_has_its_fields_and_its_report(release, name, observed):
    sample = stored_by(release)[name]
    if name == "batch-segment-sizes":  # The release counted a series whose change was filtered out.
        observed = observed | {"report": observed["report"].replace("change   3", "change   2")}
    if isinstance(sample, bs.Segmentation) and not sample.changes:  # It now leads with its verdict.
        (old,), (new,) = (
            re.findall(" Result .*", text) for text in (observed["report"], repr(sample))
        )
        assert sample.verdict in new
        observed = observed | {"report": observed["report"].replace(old, new)}
    if isinstance(sample, bs.BatchResult):  # It has gained a list of series, or a caution.
        listed = "".join(re.findall(r"(?m)^  (?:Surest|Caution| ).*\n", repr(sample)))
        observed = observed | {
            "report": observed["report"].replace("  Arrays", f"{listed}  Arrays")
        }
    for table in re.findall(r".* before +after\n(?:    .*\n)+", repr(sample)):  # It was one line.
        line = re.search(r".* from [-\d].* to .*\n", observed["report"])[0]
        assert re.findall(r"-?[\d.]+", line) == re.findall(r"-?[\d.]+", table)
        observed = observed | {"report": observed["report"].replace(line, table)}
    if name == "study":  # A statistic alone has gained an estimate.
        powers = iter(re.findall("size-corrected power .*", repr(sample)))
        report = re.sub(r"see to_frame\(\)", lambda _: next(powers), observed["report"])
        observed = observed | {"report": report}
    assert_holds(samples.observe(sample), observed)
    assert_holds(samples.observe(pickle.loads(pickle.dumps(sample))), observed)
    if hasattr(sample, "to_frame"):
        assert len(sample.to_frame()) > 0 or not sample.changes
    if hasattr(sample, "plot") and name != "batch-variance":
        assert sample.plot().lines


def test_a_released_segmentation_gains_the_new_findings(stored):
    then, now = stored["segment"], samples.calls()["segment"](bs.datasets.nile(), rng=1)
    for old, new in zip(then.segments, now.segments, strict=True):
        assert_holds(
            old.to_dict(), new.to_dict() | {"level_interval": None, "slope_interval": None}
        )
    assert then.changes[0].share == pytest.approx(now.changes[0].share)
    assert (then.trend, then.period, then.changes[0].kind) == ("none", None, "jump")
    np.testing.assert_allclose(then.residuals, now.residuals)
    np.testing.assert_allclose(then.outline.fitted, now.outline.fitted)
    np.testing.assert_allclose(then.adjusted, now.adjusted)
    assert then.changes[0].percent == pytest.approx(now.changes[0].percent)
    assert (len(then.outliers), then.episodes, then.transform) == (0, (), "none")


@pytest.mark.parametrize(
    ("release", "name"),
    [each.values[:2] for each in listed_in("samples.json") if is_batch(each.values[1])],
)
def test_a_released_batch_gives_its_full_results_or_says_that_they_differ(release, name):
    stored = stored_by(release)
    batch, single = stored[name], stored[name.removeprefix("batch-")]
    with warnings.catch_warnings(record=True, action="always") as caught:
        *results, failed = batch
    assert failed is None
    keywords = samples.calls()[name.removeprefix("batch-")].keywords | {"method": single.method}
    if not any(c.applies_to(batch._title, keywords) for c in _version.corrections_since([release])):
        assert not caught
        assert_holds(numbers_of(results[0]), numbers_of(single))
    elif caught:
        assert f"comes from breakstat {release}" in str(caught[0].message)
    else:  # The batch holds no resamples, so only its findings have to agree.
        assert_holds(conclusions(results[0]), conclusions(single))


@pytest.mark.parametrize("name", ["cusum", "locate"])
def test_a_sieve_without_signs_draws_as_the_release_did(name, stored):
    now = samples.calls()[name](bs.datasets.nile(), method=bs.Sieve(wild=False), rng=1)
    assert_holds(numbers_of(now), numbers_of(stored[name]))


def test_a_batch_that_this_release_computes_otherwise_warns(stored):
    batch = pickle.loads(pickle.dumps(stored["batch-cusum-kolmogorov"]))
    batch.pvalue[1] /= 2
    assert batch[0].pvalue == pytest.approx(batch.pvalue[0])
    with pytest.warns(bs.BreakstatWarning, match="computed again"):
        batch[1]


@ignore_drift
def test_new_pickles_name_only_public_classes_and_carry_a_version():
    named = set()

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    fresh = samples.make_samples()
    copies = Reader(io.BytesIO(pickle.dumps(fresh))).load()
    assert {name for name in named if "breakstat" in name} <= samples.public_interface().keys()
    for name, sample in fresh.items():
        assert_holds(samples.observe(copies[name]), samples.observe(sample))
    for name in filter(is_batch, fresh):
        assert numbers_of(copies[name][0]) == numbers_of(fresh[name.removeprefix("batch-")])
    for name in ("cusum", "study", "Permutation", "ARMA"):
        assert fresh[name].__getstate__()["_version"] == 5


def test_a_pickle_of_a_later_version_is_refused():
    later = pickle.dumps(bs.Sieve(), protocol=0).replace(b"I5\n", b"I99\n")
    with pytest.raises(pickle.UnpicklingError, match=r"newer version 99.*upgrade"):
        pickle.loads(later)


@pytest.mark.parametrize("release", RELEASES)
def test_a_half_finished_checkpoint_resumes_and_keeps_its_rows(release, tmp_path):
    folder = shutil.copytree(RELEASES[release] / "checkpoint", tmp_path / "study")
    with warnings.catch_warnings(record=True, action="always") as caught:
        frame = samples.stored_study(folder).to_frame()
    corrected = rf"{release}.*'exact' \(cusum_test\).*'ranks' \(distribution_test\)\. "
    assert len(caught) == 1
    assert all(re.search(corrected, str(warning.message)) for warning in caught)
    for path in (RELEASES[release] / "checkpoint").iterdir():
        assert (folder / path.name).read_bytes() == path.read_bytes()

    is_old = frame.repetition < 4
    assert frame.release.tolist() == np.where(is_old, release, bs.__version__).tolist()
    assert bs.StudyResult.from_checkpoint(folder).to_frame().equals(frame)
    released = pd.read_csv(RELEASES[release] / "study.csv").drop(
        columns=["error", "release"], errors="ignore"
    )
    same = is_old | ~frame.procedure.isin(["exact", "ranks"])
    pd.testing.assert_frame_equal(frame.loc[same, released.columns], released[same])
    # Only the first release drew other resamples for these series.
    ranks = ~is_old & (frame.procedure == "ranks")
    assert np.allclose(frame.pvalue[ranks], released.pvalue[ranks]) == (release != "0.1.0")
