"""The progress bar."""

import sys
import time
from contextlib import suppress
from types import TracebackType
from typing import Any

from .. import _checks

_DELAY = 1.5
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _someone_is_watching() -> bool:
    return _in_notebook() or sys.stderr.isatty()


class Progress:
    """Takes the share of the work that is done, and shows a bar once a call has proved long."""

    def __init__(self, progress: bool | None, title: str = "breakstat", done: float = 0.0) -> None:
        self._wanted = progress if progress is None else _checks.flag("progress", progress)
        self._title = title
        self._initial = done
        self._started = time.monotonic()
        self._bar: Any = None

    def __call__(self, done: float) -> None:
        if self._wanted is False:
            return
        try:
            self._show(done)
        except Exception:
            # A bar is not worth the work: stderr may be gone, or a TQDM_* variable unusable.
            self._wanted = False

    def _show(self, done: float) -> None:
        if self._bar is None:
            waited = time.monotonic() - self._started
            if self._wanted is None and waited < _DELAY:
                return
            self._wanted = self._wanted or _someone_is_watching()
            if not self._wanted:
                return
            self._open(waited)
        self._bar.update(min(done, 1.0) - self._bar.n)

    def _open(self, waited: float) -> None:
        from tqdm import tqdm  # Importing it takes longer than most calls.

        class Bar(tqdm):  # type: ignore[type-arg]
            # Older tqdm reads these when it drops a bar whose first drawing failed.
            last_print_t, start_t = 0.0, 1.0

            def refresh(self, nolock: bool = False, lock_args: object = None) -> None:
                # tqdm would keep its lock if drawing failed, and block the bars of other threads.
                with self.get_lock():  # type: ignore[no-untyped-call]
                    super().refresh(nolock=True)

        self._bar = Bar(
            desc=self._title,
            total=1.0,
            initial=self._initial,
            bar_format=_FORMAT,
            smoothing=0,
            leave=False,
            # TQDM_* variables set whatever is left out, and these would stop our bar.
            miniters=0,
            file=sys.stderr,
            write_bytes=False,
            gui=False,
        )
        if not self._bar.disable:
            self._bar.start_t -= waited

    def __enter__(self) -> "Progress":
        if self._wanted:
            self(self._initial)
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if self._bar is not None:
            with suppress(Exception):
                self._bar.close()
