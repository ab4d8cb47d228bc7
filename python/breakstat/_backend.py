"""Chooses the build of the core that suits this processor."""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from . import _core_baseline


def _choose_instruction_set() -> str:
    available = ["baseline"]
    if _core_baseline.processor_has_avx2() and importlib.util.find_spec("breakstat._core_avx2"):
        available.append("avx2")
    chosen = os.environ.get("BREAKSTAT_SIMD", "").lower() or available[-1]
    if chosen not in available:
        raise ImportError(
            f"BREAKSTAT_SIMD={chosen!r} is not available on this machine; "
            f"unset it or use {' or '.join(map(repr, available))}."
        )
    return chosen


INSTRUCTION_SET = _choose_instruction_set()

if TYPE_CHECKING:
    core = _core_baseline
else:
    core = importlib.import_module(f"breakstat._core_{INSTRUCTION_SET}")
