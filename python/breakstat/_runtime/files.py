"""Writing files that survive a crash, a power cut and other writers."""

import contextlib
import errno
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

_UNFINISHED = ".unfinished"
# What systems, file servers and tools put into a folder that its user takes for empty.
_CLUTTER = (
    *("lost+found", ".Trash*", ".directory", ".nfs*", ".fuse_hidden*"),  # Linux
    *(".DS_Store", "._*", ".fseventsd", ".Spotlight-V100", ".TemporaryItems"),  # macOS
    *("Thumbs.db", "desktop.ini", "$RECYCLE.BIN", "System Volume Information"),  # Windows
    *(".snap", ".snapshots", "[.#~]snapshot", ".zfs", "@eaDir", "#recycle"),  # File servers
    *(".keep", ".gitkeep", ".gitignore", ".ipynb_checkpoints", f"*{_UNFINISHED}"),
)


@contextlib.contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _sync(folder: Path) -> None:
    """A new name lasts only once its folder is on the disk too."""
    try:
        with _opened(folder) as descriptor:
            os.fsync(descriptor)
    except OSError as error:
        # Some file systems cannot sync a folder, and some folders may only be passed through.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.EACCES):
            raise


def list_contents(folder: Path) -> Iterator[str]:
    """The names in a folder, without those that nobody put there on purpose."""
    names = sorted(os.listdir(folder))
    return (name for name in names if not any(fnmatch(name, pattern) for pattern in _CLUTTER))


def make_folder(folder: Path) -> None:
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for path in missing:
        _sync(path.parent)


def _rename_unless_taken(temporary: Path, path: Path) -> None:
    if sys.platform == "win32":  # Its renaming never replaces.
        with contextlib.suppress(FileExistsError):
            temporary.rename(path)
    else:
        import fcntl

        # The system frees this lock if the process is killed.
        with _opened(path.parent) as descriptor:
            with contextlib.suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            if not path.exists():
                temporary.replace(path)


def _name_unless_taken(temporary: Path, path: Path) -> None:
    try:
        os.link(temporary, path)
    except FileExistsError:
        pass
    except OSError:  # There are no hard links.
        _rename_unless_taken(temporary, path)


def _inherit_access(temporary: Path, path: Path) -> None:
    """The permissions of the file that it will replace, and its owner where the system allows."""
    old = path.stat()
    if sys.platform != "win32":
        for owner in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(temporary, *owner)
    # Unlike `copymode`, it also copies an access control list. Some mounts refuse any such change.
    with contextlib.suppress(OSError):
        shutil.copystat(path, temporary)


def _write(path: Path, content: bytes, replaces: bool) -> None:
    temporary = path.with_name(f".{uuid.uuid4().hex}{_UNFINISHED}")
    inherits = replaces and path.exists()
    opener = partial(os.open, mode=0o600 if inherits else 0o666)
    try:
        with open(temporary, "xb", opener=opener) as file:
            if inherits:
                _inherit_access(temporary, path)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        (os.replace if replaces else _name_unless_taken)(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
    _sync(path.parent)


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error names the path that the user knows, and not the temporary file."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None


def write_once(path: Path, content: bytes) -> None:
    """The file appears whole or not at all. If another writer was first, its file stays."""
    with _naming(path):
        _write(path, content, replaces=False)


def read_replaceable(path: Path) -> bytes:
    """What `write_over` would destroy, if anything. Only an ordinary file may be replaced."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return b""
    if not stat.S_ISREG(mode) and not stat.S_ISDIR(mode):  # Reading a folder raises its own error.
        raise ValueError(
            f"{path} is a pipe, a device or a socket, and was left as it is; give the path of an "
            "ordinary file."
        )
    return path.read_bytes()


def write_over(path: Path, content: bytes) -> None:
    """A reader finds either the old file or the new one, whole. A symbolic link stays."""
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "There is no such folder", str(target.parent))
    with _naming(path):
        _write(target, content, replaces=True)
