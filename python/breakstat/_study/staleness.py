"""Whether the stored rows of a study still come from the functions that it has now."""

import json
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np

from .._types import Columns
from .design import Chunk, Design
from .pieces import Finished, has_success
from .reach import CODE, Reach, reach_of

Root = tuple[str, str]
"""One of "models", "procedures" and "metrics", and a name among them."""


def _roots(chunk: Chunk) -> Iterator[Root]:
    yield "models", chunk.model
    yield from (("procedures", name) for name in chunk.procedures)
    yield from (("metrics", name) for name in chunk.metrics)


def _differs(before: str, now: str) -> bool:
    is_other_python = before.startswith("python ") and not before.startswith(CODE)
    return before != now and not (is_other_python and now.startswith(CODE))


class Sources:
    """What the functions of a study reach when it starts."""

    def __init__(self, design: Design, trusted: Collection[str]) -> None:
        self._trusted = [f"`{name}`" for name in trusted]
        self._functions: dict[Root, Any] = {
            (part, name): function
            for part in ("models", "procedures", "metrics")
            for name, function in getattr(design, part).items()
        }
        self._at_start = {root: reach_of(function) for root, function in self._functions.items()}

    def record(self, chunk: Chunk) -> Columns:
        """What has changed since then is state, such as a counter or a log, and gets no digest."""
        entries = []
        for root in _roots(chunk):
            start, now = self._at_start[root], reach_of(self._functions[root])
            entries.append({k: v if now.get(k) == v else None for k, v in start.items()})
        return {"reach": np.array(json.dumps(entries).encode())}

    def changes_since(self, stored: Collection[Finished]) -> dict[Root, list[str]]:
        """For each function that gave stored rows and has changed, the places that did."""
        records = list(_records(stored))
        state = {place for _, reach, _ in records for place, known in reach.items() if not known}
        logs = tuple(f"]` in {place}" for place in state)  # The items of a list that is state.
        changed: dict[Root, list[str]] = {}
        for root, reach, has_rows in records:
            now = self._at_start.get(root, {}) if has_rows else {}
            places = [
                place
                for place, before in reach.items()
                if place in now and place not in state and _differs(before, now[place])
            ]
            places = [p for p in places if not any(name in p for name in self._trusted)]
            if places := [place for place in places if not place.endswith(logs)]:
                changed[root] = places[::-1]
        return changed


def _records(stored: Iterable[Finished]) -> Iterator[tuple[Root, Reach, bool]]:
    """With whether any row came of it. A failure is run again, and so is never stale."""
    for chunk, arrays in stored:
        if "reach" in arrays:
            gave = dict(zip(chunk.procedures, has_success(chunk, arrays), strict=True))
            for root, reach in zip(_roots(chunk), json.loads(arrays["reach"].item()), strict=True):
                yield root, reach, gave[root[1]] if root[0] == "procedures" else any(gave.values())
