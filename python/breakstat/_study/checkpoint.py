"""The folder in which a study keeps its finished chunks. docs/studies.md describes the format."""

import hashlib
import io
import json
import sys
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._runtime.files import list_contents, make_folder, write_once
from .._types import Columns
from .._version import __version__
from .captured import captured_values
from .design import Cell, Chunk, Design, list_chunks
from .fingerprint import describe, without_code

FORMAT = "breakstat study"
FORMAT_VERSION = 2
_MANIFEST = "study.json"
_DAMAGE = (EOFError, KeyError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


class CheckpointError(ValueError):
    """A checkpoint cannot be used. Nothing in its folder was changed."""


def _read(path: Path) -> bytes | None:
    """None if there is no such file. Reading stands apart from parsing, as its failure may pass."""
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise CheckpointError(
            f"{path} cannot be read at the moment ({error.strerror or error}). Keep it, check the "
            "permissions and the disk, and try again."
        ) from error


def _checksum(manifest: dict[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key != "id"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _manifest_of(design: Design) -> dict[str, Any]:
    manifest = {
        "format": FORMAT,
        "version": 1,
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
        "captured": captured_values(design),
        "key": [f"{word:016x}" for word in design.key],
    }
    if design.warp_speed:  # Only such a study needs format 2, which earlier releases refuse.
        manifest |= {"version": 2, "warp_speed": True}
    return {**manifest, "id": _checksum(manifest)}


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, folder: Path) -> "Checkpoint":
        path = folder / _MANIFEST
        if (content := _read(path)) is None:
            other = next(list_contents(folder), None) if folder.is_dir() else None
            beside = f", but holds {other!r}" if other else ""
            raise CheckpointError(
                f"{folder} is not a checkpoint: it has no {_MANIFEST}{beside}. To start a study, "
                "give a new or an empty folder."
            )
        try:
            manifest = json.loads(content)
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
        """Start a checkpoint or resume one, and give the design its stored seed and chunks.

        Of several runs that start together, one writes the manifest and the others resume it.
        """
        wanted = _manifest_of(design)
        if not folder.exists() or (folder.is_dir() and not any(list_contents(folder))):
            make_folder(folder)
            write_once(folder / _MANIFEST, json.dumps(wanted, indent=1).encode())
        checkpoint = cls.open(folder)
        stored = checkpoint.manifest
        if stored["python"] != wanted["python"]:
            stored, wanted = without_code(stored), without_code(wanted)
        parts = {"models": "models", "procedures": "procedures", "cells": "n"}
        parts |= {"n_repetitions": "n_repetitions", "stop_above": "stop_above"}
        parts |= {"warp_speed": "warp_speed"}
        parts |= {"key": "rng"} if is_seeded else {}
        if differing := [
            name for part, name in parts.items() if stored.get(part) != wanted.get(part)
        ]:
            raise CheckpointError(
                f"{folder} holds a different study, with other {' and '.join(differing)}. Give the "
                "arguments that it was started with, in the same order, or use another folder."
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
        content = io.BytesIO()
        np.savez(content, stamp=self._stamp(chunk, arrays), **arrays)
        write_once(self._path(chunk), content.getvalue())

    def _parse(self, chunk: Chunk, content: bytes) -> Columns:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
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
        except _DAMAGE as error:
            raise CheckpointError(
                f"{self._path(chunk)} is damaged ({error}); delete that file to run its "
                "repetitions again."
            ) from None
        return {
            "release": np.array("0.1.0"),
            **arrays,
        }  # The first release did not sign its chunks.

    def load(self) -> dict[Chunk, Columns]:
        return {
            chunk: self._parse(chunk, content)
            for chunk in list_chunks(self.cells, self.manifest["n_repetitions"])
            if (content := _read(self._path(chunk))) is not None
        }
