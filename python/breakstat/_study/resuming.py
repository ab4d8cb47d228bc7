"""What a study must know about its stored chunks, and which new ones it may store."""

import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from .._procedures.registry import find_procedure
from .._runtime.warnings import warn
from .._types import Columns
from .._version import Correction, __version__, corrections_since
from .captured import captured_values, numpy_2_spelling
from .checkpoint import Checkpoint
from .design import Chunk, Design
from .fingerprint import describe
from .pieces import Finished, has_success, is_covered, sort_by_case


def _is_corrected(function: Callable[..., Any], corrected: list[Correction]) -> bool:
    if known := find_procedure(function):
        ours, keywords = known
        return any(c.applies_to(ours.name, ours.read(keywords)[0].keywords()) for c in corrected)
    # A user's function counts if it names or holds such a procedure, whatever the method.
    function = getattr(function, "func", function)
    names = function.__code__.co_names if inspect.isfunction(function) else ()
    held = str(describe(function))
    return any(c.procedure in names or repr(c.procedure) in held for c in corrected)


def _warn_of_corrections(store: Checkpoint, design: Design, stored: Collection[Finished]) -> None:
    older = [(chunk, arrays) for chunk, arrays in stored if arrays["release"] != __version__]
    releases = sorted({str(arrays["release"]) for _, arrays in older})
    affected = {name for chunk, _ in older for name in chunk.procedures}
    corrected = corrections_since(releases)
    names = [
        f"{name!r} ({known[0].name})" if (known := find_procedure(f)) else repr(name)
        for name, f in design.procedures.items()
        if name in affected and _is_corrected(f, corrected)
    ]
    if names:
        warn(
            f"{store.folder} holds repetitions from breakstat {' and '.join(releases)}, and "
            f"{__version__} may give other numbers for {', '.join(names)}. The stored ones stay as "
            "they are; the column `release` of to_frame() tells them apart, and a new metric is "
            "NaN where they differ. To have them all from this release, use another folder."
        )


def _warn_of_settings(store: Checkpoint, design: Design, chunks: Collection[Columns]) -> None:
    """Releases up to 0.3.0 stored too little to be sure of a difference."""
    if not store.request.captured:
        return
    state = {place for arrays in chunks for place in arrays.get("state", ())}
    spellings = captured_values(design), captured_values(design, numpy_2_spelling)
    changed = [
        place
        for place, before in store.request.captured.items()
        if place not in state and all(now.get(place, before) != before for now in spellings)
    ]
    if changed and chunks:
        warn(
            f"{changed[0]} has changed since {store.folder} was started. If it is a setting, this "
            "is a different study, and the stored repetitions are not its own; use another folder."
        )


class Resumption:
    """One run of a study on its checkpoint."""

    def __init__(
        self, folder: Path, design: Design, is_seeded: bool, trusted: Collection[str]
    ) -> None:
        self._store, self.design, self._sources = Checkpoint.for_design(
            folder, design, trusted, is_seeded
        )
        self.stored = self._store.load()
        self._pieces = sort_by_case(self.stored)
        _warn_of_corrections(self._store, design, self.stored)
        _warn_of_settings(self._store, design, [arrays for _, arrays in self.stored])

    def reload(self) -> list[Finished]:
        return self._store.load()

    def save(self, chunk: Chunk, arrays: Columns) -> None:
        """A retry that failed again has nothing to add."""
        is_retry = is_covered(chunk, self._pieces)
        if is_retry and not any(has_success(chunk, arrays)):
            return
        self._store.save(chunk, arrays | self._sources.record(chunk), is_retry)
