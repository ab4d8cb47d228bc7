"""A user's own statistic, in Python or compiled, as the core calls it."""

import contextlib
import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._runtime.backend import core
from .._types import FloatArray

_SIGNATURE = "double(const double*, int64)"
_POINTERS = (ctypes.POINTER(ctypes.c_double), ctypes.c_void_p)
_FUNCTION_POINTER: Any = ctypes.CFUNCTYPE(None).__base__
_NEEDS_PYTHON = 4  # The flag of a ctypes function that is called with the GIL.
_hook_lock = threading.Lock()
_replaced: list[Callable[[Any], object]] = [sys.unraisablehook]
_listeners: list[list[BaseException | None]] = []


def find_address(statistic: Any) -> int | None:
    """That of a numba `cfunc` or a ctypes function with the right signature. None for Python's."""
    if hasattr(statistic, "address") and hasattr(statistic, "ctypes"):
        statistic = statistic.ctypes
    if not isinstance(statistic, _FUNCTION_POINTER):
        return None
    returned, taken = statistic.restype, tuple(statistic.argtypes or ())
    if not (returned is ctypes.c_double and taken in [(p, ctypes.c_int64) for p in _POINTERS]):
        names = [getattr(kind, "__name__", str(kind)) for kind in (returned, *taken)]
        raise TypeError(
            f"statistic has the signature {names[0]}({', '.join(names[1:])}), but needs "
            f"{_SIGNATURE}. In numba that is 'float64(CPointer(float64), int64)'. In ctypes, set "
            "restype to c_double and argtypes to [POINTER(c_double), c_int64]."
        )
    if statistic._flags_ & _NEEDS_PYTHON:
        raise TypeError("statistic needs the GIL; load it with ctypes.CDLL or ctypes.CFUNCTYPE.")
    if not (address := ctypes.cast(statistic, ctypes.c_void_p).value):
        raise ValueError("statistic is a null pointer.")
    return address


def _catch(report: Any) -> None:
    if core.fail_compiled_statistic():
        for caught in _listeners:
            caught[:] = caught or [report.exc_value]
    else:
        _replaced[0](report)


@contextlib.contextmanager
def catching_unraisable() -> Iterator[list[BaseException | None]]:
    """numba and ctypes only tell a hook of an exception, and return nonsense. Yields the first."""
    caught: list[BaseException | None] = []
    with _hook_lock:
        if sys.unraisablehook is not _catch:
            _replaced[0], sys.unraisablehook = sys.unraisablehook, _catch
        _listeners.append(caught)
    try:
        yield caught
    finally:
        with _hook_lock:
            _listeners[:] = [other for other in _listeners if other is not caught]
            if not _listeners and sys.unraisablehook is _catch:
                sys.unraisablehook = _replaced[0]


class Interpreted:
    """Calls a Python function on blocks of series. A failure gives NaN, and leaves its error."""

    def __init__(self, function: Callable[..., Any], vectorized: bool, has_channels: bool) -> None:
        self._function, self._vectorized, self._has_channels = function, vectorized, has_channels
        self.errors: list[Exception | None] = []
        """For each block that has a NaN, the exception behind the first, if any."""

    def __call__(self, content: bytearray, count: int, n: int) -> bytes:
        block = np.frombuffer(content).reshape(count, *[-1] * self._has_channels, n).T
        statistics = np.full(count, np.nan)
        try:
            self._fill(statistics, block)
        except Exception as error:
            self.errors.append(error)
        else:
            self.errors += [None] * bool(np.isnan(statistics).any())
        return statistics.tobytes()

    def _fill(self, statistics: FloatArray, block: FloatArray) -> None:
        if not self._vectorized:
            for j, series in enumerate(block.T):
                statistics[j] = value = _as_numbers(self._function(series.T), ())
                if value != value:
                    return
            return
        try:
            statistics[:] = _as_numbers(self._function(block.view()), statistics.shape)
        except Exception:
            for j in range(len(statistics)):  # To learn which resample is at fault.
                statistics[j : j + 1] = _as_numbers(self._function(block[..., j : j + 1]), (1,))
            statistics[:] = np.nan
            raise


def _as_numbers(returned: Any, shape: tuple[int, ...]) -> Any:
    if isinstance(returned, float) and not shape:
        return returned
    values = np.asarray(returned)
    if values.shape != shape or values.dtype.kind not in "biuf":
        got = f"an array of shape {values.shape}" if values.ndim else repr(returned)[:40]
        wanted = "one real number" + " for each column, as vectorized=True" * bool(shape)
        raise TypeError(f"it returned {got}, and must return {wanted}")
    return values
