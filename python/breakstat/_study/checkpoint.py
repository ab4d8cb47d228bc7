"""The folder in which a study keeps its finished chunks. docs/studies.md describes the format."""

import hashlib
import json
import os
import sys
import uuid
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._types import Columns
from .._version import __version__
from .._warnings import warn
from .captured import captured_values
from .design import Cell, Chunk, Design, list_chunks
from .fingerprint import describe, without_code

FORMAT = "breakstat study"
FORMAT_VERSION = 1
_MANIFEST = "study.json"
_UNFINISHED = ".unfinished"


class CheckpointError(ValueError):
    """A checkpoint cannot be used. Nothing in its folder was changed."""


def _write_atomically(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    temporary = path.with_name(f".{uuid.uuid4().hex}{_UNFINISHED}")
    try:
        with temporary.open("xb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def _checksum(manifest: dict[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key != "id"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _manifest_of(design: Design) -> dict[str, Any]:
    manifest = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "breakstat": __version__,
        "python": "{}.{}".format(*sys.version_info),
        "models": [[name, describe(model)] for name, model in design.models.items()],
        "procedures": [
            [name, describe(procedure)] for name, procedure in design.procedures.items()
        ],
        "cells": [[cell.model, cell.n] for cell in design.cells],
        "chunk_sizes": [cell.chunk_size for cell in design.cells],
        "n_repetitions": design.n_repetitions,
        "stop_above": design.stop_above,
        "captured": {
            **captured_values(design.models, "model"),
            **captured_values(design.procedures, "procedure"),
        },
        "key": [f"{word:016x}" for word in design.key],
    }
    return {**manifest, "id": _checksum(manifest)}


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> "Checkpoint":
        path = folder / _MANIFEST
        if not path.is_file():
            raise CheckpointError(
                f"{folder} is not a checkpoint: it has no {_MANIFEST}. To start a study, give a "
                "new or an empty folder."
            )
        try:
            manifest = json.loads(path.read_bytes())
            is_newer = manifest["format"] == FORMAT and manifest["version"] > FORMAT_VERSION
        except (KeyError, TypeError, ValueError):
            manifest, is_newer = {}, False
        if is_newer:
            raise CheckpointError(
                f"{folder} has the newer format {manifest['version']}, and this breakstat reads "
                f"formats up to {FORMAT_VERSION}; upgrade breakstat."
            )
        if manifest.get("id") != _checksum(manifest):
            raise CheckpointError(
                f"{path} is damaged; restore it, or start again in another folder."
            )
        return cls(folder, manifest)

    @classmethod
    def for_design(
        cls, folder: Path, design: Design, is_seeded: bool
    ) -> tuple["Checkpoint", Design]:
        """Start a checkpoint or resume one, and give the design its stored seed and chunks."""
        wanted = _manifest_of(design)
        if not folder.exists() or (
            folder.is_dir() and all(path.name.endswith(_UNFINISHED) for path in folder.iterdir())
        ):
            folder.mkdir(parents=True, exist_ok=True)
            _write_atomically(
                folder / _MANIFEST, lambda file: file.write(json.dumps(wanted, indent=1).encode())
            )
        checkpoint = cls.open(folder)
        stored = checkpoint.manifest
        if stored["python"] != wanted["python"]:
            stored, wanted = without_code(stored), without_code(wanted)
        parts = {"models": "models", "procedures": "procedures", "cells": "n"}
        parts |= {"n_repetitions": "n_repetitions", "stop_above": "stop_above"}
        parts |= {"key": "rng"} if is_seeded else {}
        if differing := [name for part, name in parts.items() if stored[part] != wanted[part]]:
            raise CheckpointError(
                f"{folder} holds a different study, with other {' and '.join(differing)}. Give the "
                "arguments that it was started with, in the same order, or use another folder."
            )
        before, now = checkpoint.manifest.get("captured", {}), wanted["captured"]
        if changed := [name for name in before if now.get(name, before[name]) != before[name]]:
            warn(
                f"{changed[0]} has changed since {folder} was started. If it is a setting, this is "
                "a different study, and the stored repetitions are not its own; use another folder."
            )
        first, second = (int(word, 16) for word in stored["key"])
        return checkpoint, replace(design, cells=checkpoint.cells, key=(first, second))

    @property
    def cells(self) -> tuple[Cell, ...]:
        pairs = zip(self.manifest["cells"], self.manifest["chunk_sizes"], strict=True)
        return tuple(Cell(model, n, size) for (model, n), size in pairs)

    def _path(self, chunk: Chunk) -> Path:
        return self.folder / f"chunk-{chunk.cell:04}-{chunk.start:010}.npz"

    def _stamp(self, chunk: Chunk, arrays: Columns) -> str:
        """Ties a file to its study, its place and its content."""
        digest = hashlib.sha256("{} {} {} {}".format(self.manifest["id"], *chunk).encode())
        for name in sorted(arrays):
            digest.update(name.encode() + arrays[name].tobytes())
        return digest.hexdigest()

    def save(self, chunk: Chunk, arrays: Columns) -> None:
        stamp = self._stamp(chunk, arrays)
        _write_atomically(self._path(chunk), lambda file: np.savez(file, stamp=stamp, **arrays))

    def _load(self, chunk: Chunk) -> Columns:
        path = self._path(chunk)
        try:
            with path.open("rb") as file, zipfile.ZipFile(file) as archive:
                if archive.testzip() is not None:
                    raise ValueError("a checksum is wrong")
                arrays = {
                    name.removesuffix(".npy"): np.lib.format.read_array(
                        archive.open(name), allow_pickle=False
                    )
                    for name in archive.namelist()
                }
            if arrays.pop("stamp") != self._stamp(chunk, arrays):
                raise ValueError("it was altered, or belongs to a different study")
        except (
            EOFError,
            KeyError,
            OSError,
            RuntimeError,
            ValueError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise CheckpointError(
                f"{path} is damaged ({error}); delete that file to run its repetitions again."
            ) from None
        return arrays

    def load(self) -> dict[Chunk, Columns]:
        chunks = list_chunks(self.cells, self.manifest["n_repetitions"])
        return {chunk: self._load(chunk) for chunk in chunks if self._path(chunk).exists()}
