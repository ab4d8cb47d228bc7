"""A checkpoint that grows, and one that several jobs fill."""

import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import breakstat as bs
import samples
from studies import MODELS, NOISE, PROCEDURES, small_study


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_same(result, expected):
    assert result == expected
    pd.testing.assert_frame_equal(result.to_frame(), expected.to_frame())


@pytest.mark.parametrize(
    ("options", "further_calls"),
    [
        ({"n_repetitions": 41}, 2 * 17),
        ({"n_repetitions": 7}, 0),
        ({"n": [50, 60]}, 2 * 24),
        ({"models": {"first": NOISE.with_trend(0.001), **MODELS}}, 24),
        ({"models": {"jump": MODELS["jump"]}}, 0),
        ({"procedures": {"new": lambda x: x[0] % 1}}, 0),
        ({"metrics": ["f1"]}, 2 * 24),
    ],
)
def test_growth_reuses_all_that_is_stored(options, further_calls, tmp_path):
    calls = []
    procedures = PROCEDURES | {"count": lambda x: calls.append(1) or {"first": x[0]}}
    small_study(procedures=procedures, checkpoint=tmp_path)
    before = contents(tmp_path)
    options = options | {"procedures": options.get("procedures", {}) | procedures}
    grown = small_study(**options, checkpoint=tmp_path)
    assert len(calls) == 2 * 24 + further_calls
    assert before.items() <= contents(tmp_path).items()
    assert_same(grown, small_study(**options))
    stored = bs.StudyResult.from_checkpoint(tmp_path)
    assert stored.complete
    assert len(stored.to_frame()) == max(len(grown.to_frame()), 4 * 2 * 24)


@pytest.mark.parametrize("warp_speed", [False, True])
@pytest.mark.parametrize("count", [3, 30])
def test_shards_fill_a_checkpoint_with_the_bits_of_one_run(count, warp_speed, tmp_path):
    options = {"procedures": {"cusum": PROCEDURES["cusum"]}, "warp_speed": warp_speed}

    def run(i):
        return small_study(**options, rng=None, checkpoint=tmp_path, shard=(i, count))

    with ThreadPoolExecutor(3) as pool:
        *_, part = pool.map(run, range(count - 1))
    assert not part.complete
    assert not part.summary().complete.all()
    for text in (str(part), part.table(), part.table(format="latex")):
        assert "Incomplete" in text
    whole = run(count - 1)
    assert whole.complete
    assert "Incomplete" not in str(whole) + whole.table()
    assert_same(whole, small_study(**options, rng=whole.seed))
    assert_same(bs.StudyResult.from_checkpoint(tmp_path), whole)


def test_runs_with_other_chunks_may_overlap(tmp_path):
    for name, size in [("a", 5), ("b", 7)]:
        small_study(checkpoint=tmp_path / name, chunk_size=size)
    shutil.copytree(tmp_path / "a", tmp_path / "b", dirs_exist_ok=True)
    assert_same(bs.StudyResult.from_checkpoint(tmp_path / "b"), small_study())


@pytest.mark.parametrize("shard", [(2, 2), (-1, 2), (0, 0), 3, (0.5, 2)])
def test_a_bad_shard_is_refused_before_anything_is_written(shard, tmp_path):
    with pytest.raises((TypeError, ValueError), match="shard"):
        small_study(checkpoint=tmp_path, shard=shard)
    assert not contents(tmp_path)


def test_a_name_keeps_the_meaning_that_it_got_later(tmp_path):
    small_study(checkpoint=tmp_path)
    small_study(procedures={"late": lambda x: 0.1}, checkpoint=tmp_path)
    with pytest.raises(bs.CheckpointError, match="new names to 'late'"):
        small_study(procedures={"late": lambda x: 0.2}, checkpoint=tmp_path)
    (tmp_path / "study-0001.json").unlink()
    with pytest.raises(bs.CheckpointError, match="lost manifest"):
        small_study(procedures={"late": lambda x: 0.2}, checkpoint=tmp_path)


@pytest.mark.filterwarnings("ignore::breakstat.BreakstatWarning")
def test_a_checkpoint_of_format_1_grows_and_keeps_its_rows(tmp_path):
    folder = shutil.copytree(samples.DATA / "checkpoint-1", tmp_path / "study")
    before, old = contents(folder), bs.StudyResult.from_checkpoint(folder)
    grown = small_study(n_repetitions=9, checkpoint=folder, rng=None)
    frame = grown.to_frame()
    assert before.items() < contents(folder).items()
    pd.testing.assert_frame_equal(
        frame[frame.repetition < 6].reset_index(drop=True), old.to_frame()
    )
    assert set(frame.release[frame.repetition >= 6]) == {bs.__version__}
    assert small_study(rng=grown.seed) == small_study(rng=1)


def test_the_example_of_a_paper_resumes_after_a_kill(tmp_path):
    script = Path(__file__).parent.parent / "examples" / "paper_table.py"
    assert len(script.read_text().splitlines()) <= 40
    with subprocess.Popen([sys.executable, script], cwd=tmp_path) as process:
        while len(list(tmp_path.glob("*/chunk*"))) < 5 and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert not bs.StudyResult.from_checkpoint(tmp_path / "paper-table").complete
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert printed.count(r"\begin{tabular}") == 2
    assert "Incomplete" not in printed


def test_a_later_metric_and_a_replay_do_not_pass_for_those_of_an_earlier_release(tmp_path):
    folder = shutil.copytree(samples.DATA / "checkpoint-1", tmp_path / "study")
    with pytest.warns(bs.BreakstatWarning, match="a new metric is NaN where they differ"):
        grown = small_study(n_repetitions=6, checkpoint=folder, metrics=["f1"])
    missing = grown.to_frame().set_index("procedure").f1.isna()
    assert missing["segment"].all()
    assert not missing["locate"].any()
    with pytest.warns(bs.BreakstatWarning, match="0.1.0 computed this repetition"):
        grown.replay("jump", 60, 2, "segment")


@pytest.mark.parametrize("options", [{"n_repetitions": 72}, {"n": [60, 80]}])
def test_a_lost_manifest_is_named_and_written_again(options, tmp_path):
    small_study(checkpoint=tmp_path)
    whole = small_study(checkpoint=tmp_path, **options)
    (tmp_path / "study-0001.json").unlink()
    before = contents(tmp_path)
    with pytest.raises(bs.CheckpointError, match=r"study-0001\.json is missing"):
        bs.StudyResult.from_checkpoint(tmp_path)
    assert contents(tmp_path) == before
    assert_same(small_study(checkpoint=tmp_path, **options), whole)
    assert contents(tmp_path).keys() - before.keys() == {"study-0001.json"}
    assert bs.StudyResult.from_checkpoint(tmp_path).complete
