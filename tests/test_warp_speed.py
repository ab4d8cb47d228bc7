import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from studies import MODELS, NOISE, small_study, uneven_steps, unseeded_test
from support import assert_rate

DATA = Path(__file__).parent / "data"
TESTS = {
    "cusum": bs.cusum_test,
    "frequency": partial(bs.cusum_test, method="frequency"),
    "mosum": partial(bs.mosum_test, bandwidth=10),
    "distribution": partial(bs.distribution_test, statistic="ks", method="permutation"),
    "autoregression": partial(bs.autoregression_test, order=1),
    "regression": partial(bs.regression_test, regressors=np.sin(np.arange(60) ** 2)),
}
warp_study = partial(small_study, procedures=TESTS, warp_speed=True)


def with_resamples(count):
    return {name: partial(test, n_resamples=count) for name, test in TESTS.items()}


def test_each_statistic_is_held_against_the_pool_of_its_case():
    frame = warp_study(n_repetitions=100).to_frame()
    for _, case in frame.groupby(["model", "procedure"]):
        reached = case.resampled.to_numpy() >= case.statistic.to_numpy()[:, None] * (1 - 1e-9)
        np.testing.assert_allclose(case.pvalue, (1 + reached.sum(axis=1)) / 101)

    single = small_study(procedures=with_resamples(1), n_repetitions=100).to_frame()
    assert frame.statistic.equals(single.statistic)
    assert ((frame.resampled >= frame.statistic * (1 - 1e-9)) == (single.pvalue == 1)).all()


def test_size_is_that_of_the_full_tests():
    options = {"models": {"calm": NOISE}, "n_repetitions": 3000}
    full = small_study(procedures=with_resamples(99), stop_above=0.05, **options).summary()
    warp = warp_study(**options).summary()
    error = np.hypot(full.rejection_rate_se, warp.rejection_rate_se)
    assert (abs(full.rejection_rate - warp.rejection_rate) < 3.5 * error).all()


def test_standard_errors_are_the_scatter_between_studies():
    models = {"calm": NOISE, "jump": NOISE.with_change(0.5, mean=0.9)}
    options = {
        "models": models,
        "procedures": {"cusum": bs.cusum_test},
        "n_repetitions": 400,
        "chunk_size": 400,
    }
    rows = pd.concat(warp_study(rng=seed, **options).summary() for seed in range(150))
    for model, name in [
        ("calm", "rejection_rate"),
        ("jump", "rejection_rate"),
        ("jump", "size_corrected_power"),
    ]:
        own = rows[rows.model == model]
        # A deviation from 150 values has a relative error of 1 / sqrt(300).
        assert own[f"{name}_se"].mean() / own[name].std() == pytest.approx(1, abs=3.5 / 300**0.5)
    power = rows[rows.model == "jump"].rejection_rate
    assert power.std() > 1.4 * np.sqrt(power.mean() * (1 - power.mean()) / 400)


def test_an_exact_test_keeps_its_level():
    tests = {"exact": partial(bs.cusum_test, method="permutation")}
    options = {"models": {"iid": bs.simulate.ARMA()}, "procedures": tests, "n_repetitions": 20_000}
    assert_rate(warp_study(**options).to_frame().pvalue <= 0.05, 0.048, 0.052)


def test_rows_are_the_same_for_any_chunks_threads_and_executor():
    expected = warp_study(workers=1)
    assert warp_study(chunk_size=5, workers=2) == expected
    with ThreadPoolExecutor(2) as executor:
        assert warp_study(chunk_size=1, executor=executor) == expected


def test_failed_repetitions_stay_out_of_the_pool():
    with pytest.warns(bs.BreakstatWarning, match="repetitions failed"):
        result = warp_study(models={"own": uneven_steps}, chunk_size=1)
    frame = result.to_frame()
    assert frame.pvalue.isna().equals(frame.error.notna())
    counts = frame.pvalue.dropna() * (1 + frame.groupby("procedure").pvalue.count().iloc[0])
    np.testing.assert_allclose(counts, counts.round())


def test_report_says_that_power_is_approximate_and_plots_draw():
    result = pickle.loads(pickle.dumps(warp_study()))
    assert result.warp_speed
    assert "power is approximate" in repr(result)
    assert "approximate" not in repr(small_study())
    assert all(plot().lines for plot in (result.plot, result.plot_power, result.plot_qq))


@pytest.mark.parametrize(
    ("procedure", "cause"),
    [
        (bs.segment, "segment needs all its resamples"),
        (bs.locate_change, "locate_change needs all its resamples"),
        (partial(bs.cusum_test, method=bs.Asymptotic()), "draws no resamples"),
        (unseeded_test, "not one of breakstat's tests"),
    ],
)
def test_a_procedure_that_cannot_use_it_is_refused_by_name(procedure, cause, tmp_path):
    with pytest.raises(ValueError, match=f"procedure 'odd one': .*{cause}"):
        warp_study(procedures={**TESTS, "odd one": procedure}, checkpoint=tmp_path / "study")
    assert not (tmp_path / "study").exists()


def test_bad_options_are_refused():
    with pytest.raises(ValueError, match=r"stop_above=0\.1 does not apply"):
        warp_study(stop_above=0.1)
    with pytest.raises(TypeError, match="warp_speed='yes' must be True or False"):
        warp_study(warp_speed="yes")


def test_a_checkpoint_resumes_and_pools_what_it_has(tmp_path):
    whole = warp_study(checkpoint=tmp_path)
    for path in sorted(tmp_path.glob("chunk-*"))[::2]:
        path.unlink()
    half = bs.StudyResult.from_checkpoint(tmp_path)
    assert half.warp_speed
    assert half.to_frame().pvalue.min() == pytest.approx(1 / 13)
    assert warp_study(checkpoint=tmp_path) == whole == warp_study()
    with pytest.raises(bs.CheckpointError, match="other warp_speed"):
        warp_study(checkpoint=tmp_path, warp_speed=False)


def test_the_stored_checkpoint_of_format_2_opens_and_resumes(tmp_path):
    folder = shutil.copytree(DATA / "checkpoint-2", tmp_path / "study")
    expected = pd.read_csv(DATA / "checkpoint-2.csv")
    tests = {"exact": partial(bs.cusum_test, method="permutation")}
    with pytest.warns(bs.BreakstatWarning, match="other numbers for 'exact'"):
        resumed = bs.study(MODELS, tests, n=30, n_repetitions=8, warp_speed=True, checkpoint=folder)
    for result in (bs.StudyResult.from_checkpoint(DATA / "checkpoint-2"), resumed):
        pd.testing.assert_frame_equal(result.to_frame()[expected.columns], expected)
