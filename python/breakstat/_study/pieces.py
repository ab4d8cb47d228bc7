"""From the arrays of a study's chunks to the columns of its cases, and what these still lack.

Chunks may overlap, where runs with other chunk sizes or metrics have shared a checkpoint, or where
failures were run again. The first that has a value counts.
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Columns, IntArray
from .design import Case, Chunk

NOT_BY_REPETITION = ("failed", "reasons", "null_quantiles")
METRIC, OWN = "metric/", "own/"
"""These start the names of the columns that users choose."""

_FINDINGS = ("pvalue", "statistic", "location", "n_changes", "location_error")

Finished = tuple[Chunk, Columns]


class Piece(NamedTuple):
    """What one procedure gave in one chunk."""

    chunk: Chunk
    release: str
    columns: Columns

    def successes(self, count: int) -> IntArray:
        """Its repetitions below `count` that did not fail."""
        own = np.arange(self.chunk.start, min(self.chunk.stop, count))
        return np.setdiff1d(own, self.columns["failed"], assume_unique=True)


def has_success(chunk: Chunk, arrays: Columns) -> list[bool]:
    """For each of its procedures."""
    return [len(arrays[f"{p}/failed"]) < chunk.size for p in range(len(chunk.procedures))]


def sort_by_case(finished: Iterable[Finished]) -> dict[Case, list[Piece]]:
    pieces: dict[Case, list[Piece]] = {}
    for chunk, arrays in finished:
        parts: list[Columns] = [
            {"true_n_changes": arrays["true_n_changes"]} for _ in chunk.procedures
        ]
        for key in sorted(arrays):
            number, _, name = key.partition("/")
            if name:
                parts[int(number)][name] = arrays[key]
        for procedure, columns in zip(chunk.procedures, parts, strict=True):
            piece = Piece(chunk, str(arrays["release"]), columns)
            pieces.setdefault(Case(chunk.model, procedure, chunk.n), []).append(piece)
    return pieces


def _covered(pieces: Iterable[Piece], count: int, with_failures: bool) -> NDArray[np.bool_]:
    covered = np.zeros(count, bool)
    for piece in pieces:
        whole = slice(piece.chunk.start, piece.chunk.stop)
        covered[whole if with_failures else piece.successes(count)] = True
    return covered


def _done(
    pieces: Sequence[Piece], count: int, metrics: Iterable[str], with_failures: bool
) -> NDArray[np.bool_]:
    done = _covered(pieces, count, with_failures)
    for metric in metrics:
        done &= _covered((p for p in pieces if metric in p.chunk.metrics), count, with_failures)
    return done


def count_done(pieces: Sequence[Piece], count: int, metrics: Iterable[str]) -> int:
    return int(np.count_nonzero(_done(pieces, count, metrics, True)))


def is_covered(chunk: Chunk, stored: dict[Case, list[Piece]]) -> bool:
    """Whether each of its procedures has a stored piece around it, with all its metrics."""
    return all(
        any(
            own.start <= chunk.start
            and chunk.stop <= own.stop
            and {*chunk.metrics} <= {*own.metrics}
            for own, _, _ in stored.get(Case(chunk.model, name, chunk.n), ())
        )
        for name in chunk.procedures
    )


def missing_chunks(wanted: Iterable[Chunk], stored: dict[Case, list[Piece]]) -> Iterator[Chunk]:
    """The parts of these chunks that are not stored or failed, with only those procedures."""
    for (model, n), group in itertools.groupby(wanted, lambda chunk: chunk[:2]):
        chunks = list(group)
        last = chunks[-1]
        own = [stored.get(Case(model, name, n), []) for name in last.procedures]
        if not any(own):
            yield from chunks
            continue
        lacks = ~np.array([_done(pieces, last.stop, last.metrics, False) for pieces in own])
        for chunk in chunks:
            turns = np.flatnonzero(np.diff(lacks[:, chunk.start : chunk.stop]).any(axis=0))
            edges = [chunk.start, *(chunk.start + 1 + turns).tolist(), chunk.stop]
            for start, stop in itertools.pairwise(edges):
                if names := tuple(itertools.compress(chunk.procedures, lacks[:, start])):
                    yield chunk._replace(start=start, stop=stop, procedures=names)


def as_text(values: NDArray[np.generic]) -> NDArray[np.str_]:
    """For a column that has text in other repetitions. A missing value is empty."""
    if values.dtype.kind == "U":
        return values.astype(np.str_)
    return np.array(["" if v != v else str(v) for v in values.tolist()], np.str_)


def _join_column(name: str, pieces: Sequence[Piece], count: int) -> NDArray[np.generic]:
    parts = [(piece, piece.columns[name]) for piece in pieces if name in piece.columns]
    column = np.full((count, *parts[0][1].shape[1:]), np.nan)
    if any(values.dtype.kind == "U" for _, values in parts):
        parts = [(piece, as_text(values)) for piece, values in parts]
        column = np.zeros(
            count, max((values.dtype for _, values in parts), key=lambda d: d.itemsize)
        )
    for piece, values in reversed(parts):
        column[piece.chunk.start : piece.chunk.stop] = values[: count - piece.chunk.start]
    if any(len(piece.columns["failed"]) for piece in pieces):  # A retry replaces a failure.
        for piece, values in reversed(parts):
            rows = piece.successes(count)
            column[rows] = values[rows - piece.chunk.start]
    return column


def _if_repeated(piece: Piece, metric: str, whole: Columns) -> Piece:
    """A metric that was added later counts only where its run repeated the stored findings."""
    if metric not in piece.columns:
        return piece
    values = piece.columns[metric].copy()
    for name in piece.columns.keys() & _FINDINGS:
        stored = whole[name][piece.chunk.start : piece.chunk.stop]
        differs = ~np.isclose(piece.columns[name][: len(stored)], stored, atol=0, equal_nan=True)
        values[np.flatnonzero(differs)] = np.nan
    return piece._replace(columns=piece.columns | {metric: values})


def join(
    stored: Sequence[Piece], count: int, metrics: Collection[str]
) -> tuple[Columns, list[tuple[str, int]]]:
    """The first `count` repetitions as far as they are there, and who computed how many of them."""
    pieces = [piece for piece in stored if piece.chunk.start < count]
    count = min(count, max((piece.chunk.stop for piece in pieces), default=0))
    owners = np.full(count, -1, np.int32)
    for number, piece in reversed(list(enumerate(pieces))):
        owners[piece.chunk.start : piece.chunk.stop] = number
    for number, piece in reversed(list(enumerate(pieces))):
        owners[piece.successes(count)] = number
    present = np.flatnonzero(owners >= 0)
    rows = slice(None) if len(present) == count else present
    joined: Columns = {"repetition": present}
    names = {name for piece in pieces for name in piece.columns} - set(NOT_BY_REPETITION)
    whole = {
        name: _join_column(name, pieces, count) for name in names if not name.startswith(METRIC)
    }
    for name in names & {METRIC + metric for metric in metrics}:
        whole[name] = _join_column(name, [_if_repeated(p, name, whole) for p in pieces], count)
    for name in sorted(whole, key=lambda name: (name != "true_n_changes", "/" in name, name)):
        joined[name] = whole[name][rows]

    failures = sorted(
        (repetition, reason)
        for number, (_, _, columns) in enumerate(pieces)
        for repetition, reason in zip(columns["failed"].tolist(), columns["reasons"], strict=True)
        if repetition < count and owners[repetition] == number
    )
    joined["failed"] = np.array([repetition for repetition, _ in failures], np.int64)
    joined["reasons"] = np.array([reason for _, reason in failures], np.str_)
    for piece in reversed(pieces):
        if "null_quantiles" in piece.columns:
            joined["null_quantiles"] = piece.columns["null_quantiles"]
    owners = owners[rows]
    edges = [*np.flatnonzero(np.diff(owners, prepend=-1)).tolist(), len(owners)]
    return joined, [(pieces[owners[a]].release, b - a) for a, b in itertools.pairwise(edges)]
