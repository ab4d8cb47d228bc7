"""What `Monitor.save` does to the things that it finds at its path."""

import errno
import os
import stat
import sys

import numpy as np
import pytest

import breakstat as bs

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pipes, links and modes")


@pytest.fixture(scope="module")
def monitor():
    return bs.Monitor(np.random.default_rng(1).normal(size=50), horizon=20, rng=1)


@pytest.mark.parametrize("name", ["pipe", "link"])
def test_a_pipe_stays(name, monitor, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "link").symlink_to("pipe")
    with pytest.raises(ValueError, match=f"{name} is a pipe, a device or a socket"):
        monitor.save(tmp_path / name)
    assert (tmp_path / name).is_fifo()


def test_a_folder_stays(monitor, tmp_path):
    with pytest.raises(IsADirectoryError) as caught:
        monitor.save(tmp_path)
    assert caught.value.filename == str(tmp_path)


def test_a_link_stays_and_its_target_is_written(monitor, tmp_path):
    (tmp_path / "link").symlink_to("target")
    for _ in range(2):
        monitor.save(tmp_path / "link")
        assert (tmp_path / "link").is_symlink()
        assert bs.Monitor.load(tmp_path / "target").state == monitor.state


def test_a_loop_of_links_is_named(monitor, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(OSError, match=r"symbolic links.*loop"):
        monitor.save(tmp_path / "loop")


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o400])
def test_the_mode_holds_while_the_content_is_written(mode, monitor, tmp_path, monkeypatch):
    path, modes = tmp_path / "monitor", []
    path.touch()
    path.chmod(mode)
    os.utime(path, (0, 0))
    monkeypatch.setattr(os, "fsync", lambda file: modes.append(os.fstat(file).st_mode))
    monitor.save(path)
    assert stat.S_IMODE(modes[0]) == stat.S_IMODE(path.stat().st_mode) == mode
    assert path.stat().st_mtime > 0


def test_a_new_file_has_the_usual_mode(monitor, tmp_path):
    (tmp_path / "usual").touch()
    monitor.save(tmp_path / "monitor")
    assert (tmp_path / "monitor").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_the_owner_stays(monitor, tmp_path):
    if os.getuid():
        pytest.skip("only the administrator can give a file away")
    path = tmp_path / "monitor"
    path.touch()
    os.chown(path, 1234, 5678)
    monitor.save(path)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


@pytest.mark.parametrize("step", ["open", "fsync", "replace"])
def test_an_error_names_the_users_path(step, monitor, tmp_path, monkeypatch):
    def refuse(name, *others, **options):
        raise OSError(errno.EACCES, "Permission denied", str(name))

    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, step, refuse)
        with pytest.raises(PermissionError, match=r"Permission denied: 'monitor'$"):
            monitor.save("monitor")
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_where_its_mode_cannot_be_set(monitor, tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    path = tmp_path / "monitor"
    monitor.save(path)
    first = path.stat().st_ino
    monkeypatch.setattr(os, "chmod", refuse)
    monitor.save(path)
    assert path.stat().st_ino != first
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert repr(bs.Monitor.load(path)) == repr(monitor)
