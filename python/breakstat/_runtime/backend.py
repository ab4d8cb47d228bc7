"""Chooses the build of the core that suits this processor."""

import importlib
import importlib.util
import os

from .openmp import affinity_kept, invalid_settings_hidden

with invalid_settings_hidden(), affinity_kept():
    from .. import _core as core

    core.openmp_threads()  # It starts OpenMP, if loading has not.

__all__ = ["INSTRUCTION_SET", "core", "instruction_sets", "use_instruction_set"]


def instruction_sets() -> list[str]:
    """Those that were built and that this processor runs, from the plainest to the best."""
    baseline, *others = core.supported_instruction_sets()
    return [baseline, *(n for n in others if importlib.util.find_spec(f"breakstat._engine_{n}"))]


def use_instruction_set(name: str) -> None:
    if name not in (available := instruction_sets()):
        raise ImportError(
            f"BREAKSTAT_SIMD={name!r} is not available on this machine; "
            f"unset it or use {' or '.join(map(repr, available))}."
        )
    is_own = name == available[0]
    core.use_engine(None if is_own else importlib.import_module(f"breakstat._engine_{name}").engine)


INSTRUCTION_SET = os.environ.get("BREAKSTAT_SIMD", "").lower() or instruction_sets()[-1]
use_instruction_set(INSTRUCTION_SET)
