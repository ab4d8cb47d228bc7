import multiprocessing
import pickle
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import breakstat as bs
from breakstat._runtime.threads import thread_count
from studies import (
    MODELS,
    NOISE,
    PROCEDURES,
    deadly_study,
    small_study,
    uneven_steps,
    unseeded_test,
)
from support import assert_rate, ignore_drift


def mixed_study(**options):
    return small_study(
        {**MODELS, "mine": uneven_steps}, {**PROCEDURES, "mine": unseeded_test}, **options
    )


@ignore_drift
def test_result_is_the_same_for_any_chunks_threads_and_executor():
    expected = mixed_study(workers=1)
    assert expected == pickle.loads(pickle.dumps(expected)) != mixed_study(rng=2)
    assert mixed_study(workers=3, chunk_size=100) == mixed_study(chunk_size=1) == expected
    with ThreadPoolExecutor(3) as pool:
        assert mixed_study(executor=pool, chunk_size=5) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert mixed_study(executor=pool).to_frame().equals(expected.to_frame())
        with pytest.raises(TypeError, match="'mine' cannot be sent to a process pool"):
            small_study(procedures={"mine": lambda x: 0.5}, executor=pool)


@pytest.mark.filterwarnings("ignore")  # Dask warns of the dead worker and of its sockets.
def test_a_dask_cluster_gives_the_same_result_although_a_worker_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=":")
    marker = tmp_path / "killed"
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(local_directory=tmp_path, **options) as cluster, Client(cluster) as client:
        result = deadly_study(marker, executor=client)
    assert marker.exists()
    assert result == deadly_study(marker)


def test_an_executor_gives_each_task_one_thread():
    procedures = {"threads": lambda x: {"statistic": thread_count(None)}}
    with ThreadPoolExecutor(2) as pool:
        assert set(small_study(procedures=procedures, executor=pool).to_frame().statistic) == {1}


def test_all_procedures_see_the_same_series_and_ours_score_as_a_users_would():
    seen = []

    def spoil(x):
        seen.append(x.copy())
        x[:] = 0
        return 1.0

    calls = {
        "test": partial(bs.cusum_test, method="asymptotic"),
        "locate": partial(bs.locate_change, method="asymptotic"),
        "segment": partial(bs.segment, method="asymptotic"),
        "epidemic": partial(bs.autoregression_test, alternative="epidemic", method="asymptotic"),
    }
    wrapped = {f"my {name}": lambda x, call=call: call(x) for name, call in calls.items()}
    models = {"jump": MODELS["jump"], "bump": NOISE.with_epidemic(20, 40, mean=4)}
    frame = (
        small_study(models, {"spoil": spoil, **wrapped, **calls}).to_frame().set_index("procedure")
    )
    for name in calls:
        ours, mine = (frame.loc[key].reset_index(drop=True) for key in (name, f"my {name}"))
        pd.testing.assert_frame_equal(ours, mine)
    rows = frame.loc["locate"].query("model == 'jump'")
    changes = [calls["locate"](x) for x in seen[:24]]
    assert rows.location_error.tolist() == [abs(change.location - 30) for change in changes]
    assert rows.covered.tolist() == [
        low <= 30 <= high for low, high in (c.interval for c in changes)
    ]


def test_adding_models_procedures_or_lengths_leaves_the_others_alone():
    alone = small_study({"jump": MODELS["jump"]}, {"locate": PROCEDURES["locate"]}).to_frame()
    among = (
        small_study(n=[40, 60])
        .to_frame()
        .query("model == 'jump' and procedure == 'locate' and n == 60")
    )
    np.testing.assert_array_equal(among.interval_low, alone.interval_low)


def test_summary_equals_what_the_rows_give():
    result = small_study(n_repetitions=300)
    frame, summary = result.to_frame(), result.summary(0.1).set_index(["model", "procedure"])
    rows = dict(iter(frame.groupby(["model", "procedure"])))
    rate = (rows["jump", "cusum"].pvalue <= 0.1).mean()
    assert summary.rejection_rate["jump", "cusum"] == rate
    assert summary.rejection_rate_se["jump", "cusum"] == pytest.approx(
        np.sqrt(rate * (1 - rate) / 300)
    )
    assert summary.size_corrected_power["calm", "cusum"] == pytest.approx(0.1)
    located = rows["jump", "locate"]
    assert (
        summary.coverage["jump", "locate"]
        == located.eval("interval_low <= 30 <= interval_high").mean()
    )
    assert (
        summary.interval_length["jump", "locate"]
        == (located.interval_high - located.interval_low).mean()
    )
    assert (
        summary.right_number["calm", "segment"] == (rows["calm", "segment"].n_changes == 0).mean()
    )
    assert f"covers {summary.coverage['jump', 'locate']:.1%}" in str(result)


def test_size_correction_undoes_a_distorted_pvalue():
    def honest(x):
        return bs.cusum_test(x, method="asymptotic").pvalue

    procedures = {"honest": honest, "boastful": lambda x: honest(x) ** 3}
    summary = (
        small_study(procedures=procedures, n_repetitions=200)
        .summary(null="calm")
        .query("model == 'jump'")
    )
    assert summary.rejection_rate.nunique() == 2
    assert summary.size_corrected_power.nunique() == 1


def test_failures_are_recorded_and_counted():
    with pytest.warns(bs.BreakstatWarning, match="repetitions failed") as caught:
        result = small_study(
            {"mine": uneven_steps}, {**PROCEDURES, "bad": lambda x: "yes"}, n_repetitions=80
        )
    assert len(caught) == 1
    rows = result.to_frame().query("procedure == 'cusum'")
    assert rows.error.notna().equals(rows.pvalue.isna())
    assert rows.error.str.contains("in the model, ZeroDivisionError: unlucky").any()
    assert rows.error.str.contains("1 missing value").any()
    assert result.summary().n_failed.tolist() == [rows.error.count()] * 3 + [80]


def test_early_stopping_keeps_decisions_and_valid_pvalues(instruction_set):
    options = {
        "procedures": {"test": partial(bs.cusum_test, method="permutation", n_resamples=205)},
        "n_repetitions": 2000,
    }
    models = {"calm": bs.simulate.ARMA(), "jump": MODELS["jump"]}
    full, early = (small_study(models, stop_above=level, **options) for level in (None, 0.1))
    exact, coarse = full.to_frame().pvalue, early.to_frame().pvalue
    assert exact[exact <= 0.1].equals(coarse[coarse <= 0.1])
    assert (exact != coarse).any()
    assert_rate(coarse[:2000] <= 0.5, 0.47, 0.5)
    with pytest.raises(ValueError, match=r"alpha=0\.2 is above"):
        early.summary(0.2)


def test_signals_and_channels_need_no_extra_arguments():
    signals = {name: bs.simulate.signal(name) for name in ("fms", "teeth10")}
    assert small_study(
        signals, {"segment": PROCEDURES["segment"]}, n=None
    ).summary().n.tolist() == [497, 140]
    channels = {"eeg": bs.simulate.Channels(NOISE.with_change(0.5, ar=-0.6), 4)}
    test = partial(bs.autoregression_test, n_resamples=99)
    assert small_study(channels, {"ar": test}, n=200).summary().rejection_rate[0] > 0.9


def test_each_plot_draws_what_the_summary_says():
    result = small_study(n_repetitions=100)
    summary = result.summary().set_index(["model", "procedure"])
    levels, rates = result.plot(model="jump", procedure="cusum").lines[0].get_data()
    assert rates[50] == summary.rejection_rate["jump", "cusum"]
    power = np.interp(0.05, *result.plot_power(procedure="cusum").lines[0].get_data())
    assert power == pytest.approx(summary.size_corrected_power["jump", "cusum"])
    assert result.plot_coverage().lines[0].get_ydata()[4] == pytest.approx(
        1 - summary.coverage["jump", "locate"]
    )
    _, lower, upper = result.plot_length(model="jump", quartiles=True).lines[:3]
    assert (lower.get_ydata() <= upper.get_ydata()).all()
    assert result.plot_length(model="jump").lines[0].get_ydata()[4] == pytest.approx(
        summary.interval_length["jump", "locate"]
    )
    true, resampled = result.plot_qq(model="calm").lines[0].get_data()
    assert resampled[100] == pytest.approx(true[100], rel=0.25)
    assert levels[50] == 0.05
    with pytest.raises(ValueError, match="Nothing to draw"):
        result.plot_coverage(model="calm")


def test_one_bar_shows_the_time_left(capsys):
    small_study(progress=True)
    assert re.search(r"study: .* left", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": [NOISE]}, "must be a dict"),
        ({"procedures": {"a": 3}}, "each value callable"),
        ({"n": [60, 60]}, "a list of different lengths"),
        ({"n": None}, "In model 'calm': n=None needs"),
        ({"n_repetitions": 0}, "n_repetitions=0 is too small"),
        ({"executor": 4}, "executor=4 must be"),
        (
            {"procedures": {"wide": partial(bs.mosum_test, bandwidth=40)}},
            "In procedure 'wide' on model 'calm': bandwidth=40",
        ),
        ({"models": {"eeg": bs.simulate.Channels(NOISE, 3)}}, "cusum_test takes one channel"),
    ],
)
def test_bad_studies_are_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        small_study(checkpoint=tmp_path / "study", **options)
    assert not list(tmp_path.iterdir())


def test_an_interval_alone_is_scored():
    procedures = {"hit": lambda x: {"interval": (1, 59)}, "miss": lambda x: {"interval": (1, 5)}}
    summary = small_study({"jump": MODELS["jump"]}, procedures).summary()
    assert summary.coverage.tolist() == [1, 0]
    assert summary.interval_length.tolist() == [58, 4]


def test_what_cannot_be_a_pvalue_or_a_change_is_pointed_out():
    assert "48 p-values are NaN" in str(small_study(procedures={"p": lambda x: np.nan}))
    assert small_study(procedures={"p": lambda x: min(1, 2 * abs(x[0]))}).complete
    with pytest.warns(bs.BreakstatWarning, match="hold a fraction"):
        small_study({"mine": lambda n, rng: (rng.normal(size=n), [0.5])})


def test_a_model_may_return_a_single_column():
    flat = small_study({"mine": lambda n, rng: rng.normal(size=n)})
    assert small_study({"mine": lambda n, rng: rng.normal(size=(n, 1))}) == flat


def test_a_study_of_variances_reports_their_mean():
    result = small_study(procedures={"variance": bs.long_run_variance})
    assert f"mean {result.summary().long_run_variance[0]:.4g}" in str(result)
    with pytest.raises(ValueError, match="model='typo' is not known"):
        result.plot(model="typo")


@pytest.mark.parametrize(
    ("procedure", "message"),
    [
        (lambda x: int(x[0] > 1.75), "a decision or a count"),
        (lambda x: x[0] > 1.75, "a decision or a count"),
        (lambda x: abs(x).max(), "must lie between 0 and 1"),
        (lambda x: {"pvalue": -abs(x[0])}, "must lie between 0 and 1"),
    ],
)
def test_what_is_no_pvalue_ends_the_study_and_is_not_stored(procedure, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        small_study(procedures={"mine": procedure}, checkpoint=tmp_path)
    assert not list(tmp_path.glob("chunk*"))
    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match=message):
        small_study(procedures={"mine": procedure}, executor=pool)
