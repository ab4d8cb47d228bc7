"""Writing files that survive a crash, a power cut and other writers."""

import contextlib
import errno
import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

UNFINISHED = ".unfinished"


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


def _write(path: Path, content: bytes, give_name: Callable[[Path, Path], None]) -> None:
    temporary = path.with_name(f".{uuid.uuid4().hex}{UNFINISHED}")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        give_name(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
    _sync(path.parent)


def write_once(path: Path, content: bytes) -> None:
    """The file appears whole or not at all. If another writer was first, its file stays."""
    _write(path, content, _name_unless_taken)


def _replace(temporary: Path, path: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        shutil.copymode(path, temporary)
    temporary.replace(path)


def write_over(path: Path, content: bytes) -> None:
    """A reader finds either the old file or the new one, whole."""
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "There is no such folder", str(path.parent))
    _write(path, content, _replace)
