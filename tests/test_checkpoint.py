import errno
import json
import os
import shutil
import signal
import stat
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import breakstat as bs
from breakstat._study import checkpoint, manifest
from breakstat._study.chunk import ChunkWork
from breakstat._study.fingerprint import digest
from studies import MODELS, NOISE, PROCEDURES, deadly_study, small_study
from support import python_command

DATA = Path(__file__).parent / "data"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_refused(folder, message, **options):
    before = contents(folder)
    with pytest.raises(bs.CheckpointError, match=message):
        small_study(checkpoint=folder, **options)
    assert contents(folder) == before


@pytest.fixture
def folder(tmp_path):
    small_study(checkpoint=tmp_path)
    return tmp_path


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_every_chunk_that_was_analysed(tmp_path, workers, monkeypatch):
    analysed, analyse = [], ChunkWork.analyse

    def stop_at_the_fourth(work, progress):
        analysed.append(work.chunk)
        if len(analysed) == 4:
            raise KeyboardInterrupt
        analyse(work, progress)

    run = partial(small_study, checkpoint=tmp_path, chunk_size=6, workers=workers)
    expected = small_study()
    monkeypatch.setattr(ChunkWork, "analyse", stop_at_the_fourth)
    with pytest.raises(KeyboardInterrupt):
        run()
    assert run() == expected
    assert len(analysed) == 8 + 1


def test_a_killed_study_resumes_to_the_result_of_an_undisturbed_one(tmp_path):
    marker, folder = tmp_path / "killed", tmp_path / "study"
    code = f"""
        import sys
        sys.path.insert(0, {str(DATA.parent)!r})
        import studies
        studies.deadly_study({str(marker)!r}, checkpoint={str(folder)!r})
    """
    assert subprocess.run(python_command(code)).returncode == -signal.SIGKILL
    so_far = contents(folder)
    assert bs.StudyResult.from_checkpoint(folder).summary().n_repetitions.tolist() == [9] * 4
    assert deadly_study(marker, checkpoint=folder) == deadly_study(marker)
    assert so_far.items() < contents(folder).items()


def test_resuming_runs_only_what_is_missing_and_keeps_an_unstated_seed(tmp_path):
    calls = []
    procedures = {**PROCEDURES, "count": lambda x: calls.append(1) or 0.5}
    first = small_study(procedures=procedures, rng=None, checkpoint=tmp_path)
    min(tmp_path.glob("chunk*")).unlink()
    (tmp_path / ".left-behind.unfinished").write_bytes(b"half")
    assert small_study(procedures=procedures, rng=None, checkpoint=tmp_path, chunk_size=7) == first
    assert len(calls) == 48 + 3


def test_the_stored_checkpoint_of_format_1_opens_whole_and_resumes(tmp_path):
    folder = shutil.copytree(DATA / "checkpoint-1", tmp_path / "study")
    result = bs.StudyResult.from_checkpoint(folder)
    rows = result.to_frame()
    assert set(rows.pop("release")) == {"0.1.0"}
    assert rows.to_csv(index=False) == (DATA / "checkpoint-1.csv").read_text()
    with pytest.warns(bs.BreakstatWarning, match=r"for 'cusum' \(cusum_test\), 'segment'"):
        assert small_study(n_repetitions=6, checkpoint=folder) == result
    assert result.plot_qq().lines
    assert result.plot_coverage().lines


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"rng": 2}, "rng"),
        ({"common_noise": True}, "common_noise"),
        ({"stop_above": 0.1}, "stop_above"),
        ({"models": {**MODELS, "jump": NOISE.with_change(0.5, mean=1.6)}}, "models"),
        (
            {"procedures": {**PROCEDURES, "cusum": partial(PROCEDURES["cusum"], gamma=0.1)}},
            "procedures",
        ),
    ],
)
def test_a_different_study_is_refused(options, part, folder):
    assert_refused(folder, f"different study, with other {part}\\.", **options)


def test_spelling_out_defaults_is_the_same_study(folder):
    cusum = partial(PROCEDURES["cusum"], gamma=0, method=bs.Sieve(), workers=1)
    assert (
        small_study(procedures={**PROCEDURES, "cusum": cusum}, checkpoint=folder) == small_study()
    )


def test_a_users_function_is_known_by_its_code_and_its_settings(tmp_path):
    def scaled(size):
        return lambda n, rng: size * rng.normal(size=n)

    small_study({"mine": scaled(1)}, {"mine": lambda x: (x[0] + 1) % 1}, checkpoint=tmp_path)
    assert_refused(
        tmp_path,
        "other models",
        models={"mine": scaled(2)},
        procedures={"mine": lambda x: (x[0] + 1) % 1},
    )
    assert_refused(
        tmp_path,
        "other procedures",
        models={"mine": scaled(1)},
        procedures={"mine": lambda x: (x[0] - 1) % 1},
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: json.dumps(json.loads(text) | {"version": 4}), "newer format 4"),
        (lambda text: text.replace('"n_repetitions": 24', '"n_repetitions": 25'), "damaged"),
        (lambda text: text[:100], "damaged"),
        (lambda text: "[]", "damaged"),
    ],
)
def test_a_newer_or_damaged_manifest_is_refused(edit, message, folder):
    path = folder / "study.json"
    path.write_text(edit(path.read_text()))
    assert_refused(folder, message)


def test_a_damaged_chunk_is_named_or_does_no_harm(folder, rng):
    first, *_, path = sorted(folder.glob("chunk*"))
    good, expected = path.read_bytes(), small_study()
    for content in (b"", good[:-40], first.read_bytes()):
        path.write_bytes(content)
        assert_refused(folder, f"{path.name} is damaged.*delete that file")
    for position in rng.integers(len(good), size=100):
        flipped = np.frombuffer(good, np.uint8).copy()
        flipped[position] ^= 0xFF
        path.write_bytes(flipped.tobytes())
        try:
            assert bs.StudyResult.from_checkpoint(folder) == expected
        except bs.CheckpointError:
            continue
    path.unlink()
    assert small_study(checkpoint=folder) == expected


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    assert_refused(tmp_path, "not a checkpoint.*'thesis.tex'")


def test_what_the_system_leaves_in_a_folder_does_not_count(tmp_path):
    for name in ("lost+found", ".snapshot", ".Trash-1000", "$RECYCLE.BIN"):
        (tmp_path / name).mkdir()
    files = [tmp_path / name for name in (".DS_Store", "Thumbs.db", ".nfs0001f", ".gitkeep")]
    for file in files:
        file.write_text("theirs")
    assert small_study(checkpoint=tmp_path) == bs.StudyResult.from_checkpoint(tmp_path)
    assert {file.read_text() for file in files} == {"theirs"}


def test_the_seed_of_the_stored_checkpoint_still_gives_its_repetitions():
    stored = bs.StudyResult.from_checkpoint(DATA / "checkpoint-1")
    procedures = PROCEDURES | {"cusum": partial(PROCEDURES["cusum"], method=bs.Sieve(wild=False))}
    now, then = (
        r.to_frame().drop(columns="release").query("procedure != 'segment'")
        for r in (small_study(procedures=procedures, n_repetitions=6), stored)
    )
    pd.testing.assert_frame_equal(now, then)


def test_counters_and_logs_of_a_procedure_are_no_settings(tmp_path):
    count, state, log = [0], {"last": 0.0}, ["started"]

    def procedure(x):
        count[0] += 1
        state["last"] = x[0]
        log.append("called")
        return 0.5

    first = small_study(procedures={"mine": procedure}, checkpoint=tmp_path)
    assert small_study(procedures={"mine": procedure}, checkpoint=tmp_path) == first
    assert count == [48]


@pytest.mark.parametrize("spelling", ["[0.5, 'a']", "[np.float64(0.5), np.str_('a')]"])
def test_the_captured_values_of_a_released_checkpoint_still_warn(spelling, tmp_path, monkeypatch):
    def run(size):
        settings = [np.float64(size), np.str_("a")]
        return small_study(procedures={"mine": lambda x: settings[0]}, checkpoint=tmp_path)

    with monkeypatch.context() as patch:
        stored = {"`settings` in the procedure 'mine'": digest(spelling.encode())}
        outline = manifest._outline_of
        patch.setattr(manifest, "_outline_of", lambda own: outline(own) | {"captured": stored})
        patch.setattr("breakstat._study.staleness.Sources.record", lambda *_: {})
        first = run(0.5)
    assert run(0.5) == first
    with pytest.warns(bs.BreakstatWarning, match="has changed"):
        run(0.25)


def fail_with(number):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_unseeded_runs_that_start_together_share_one_study(has_hard_links, tmp_path, monkeypatch):
    barrier, write = threading.Barrier(3, timeout=60), checkpoint.write_once

    def write_in_step(path, content):
        if path.name == "study.json":
            barrier.wait()  # Each has found the folder empty.
        write(path, content)

    monkeypatch.setattr(checkpoint, "write_once", write_in_step)
    if not has_hard_links:
        monkeypatch.setattr(os, "link", fail_with(errno.EPERM))
    with ThreadPoolExecutor(3) as pool:
        runs = [
            pool.submit(small_study, rng=None, checkpoint=tmp_path / "a" / "b") for _ in range(3)
        ]
    stored = bs.StudyResult.from_checkpoint(tmp_path / "a" / "b")
    assert [run.result() for run in runs] == [stored] * 3
    assert not list(tmp_path.rglob("*.unfinished"))


@pytest.mark.parametrize("number", [errno.EACCES, errno.EIO, errno.ESTALE])
@pytest.mark.parametrize("suffix", [".npz", ".json"])
def test_a_file_that_cannot_be_read_is_not_called_damaged(number, suffix, folder, monkeypatch):
    read = Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(
            Path,
            "read_bytes",
            lambda path: (fail_with(number) if path.suffix == suffix else read)(path),
        )
        with pytest.raises(bs.CheckpointError, match=f"{os.strerror(number)}.*Keep it.*try again"):
            small_study(checkpoint=folder)
    assert small_study(checkpoint=folder) == small_study()


def test_the_folder_is_synced_after_each_new_name(tmp_path, monkeypatch):
    folder, synced = tmp_path / "study", []

    def note(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            synced.append(sorted(os.listdir(descriptor)))

    monkeypatch.setattr(os, "fsync", note)
    small_study(checkpoint=folder)
    assert [len(names) for names in synced] == [1, *range(1, 18)]
    assert (synced[0], synced[-1]) == (["study"], sorted(contents(folder)))


def test_a_users_function_that_calls_a_corrected_procedure_is_named(tmp_path, monkeypatch):
    procedures = {
        "calls": lambda x: bs.distribution_test(x, n_resamples=9),
        "own": lambda x: 0.5,
        "block": partial(bs.distribution_test, method="block", n_resamples=9),
    }
    with monkeypatch.context() as patch:
        patch.setattr("breakstat._study.chunk.__version__", "0.1.0")
        small_study(procedures=procedures, checkpoint=tmp_path)
    with pytest.warns(bs.BreakstatWarning, match=r"other numbers for 'calls'\. "):
        small_study(procedures=procedures, checkpoint=tmp_path)
