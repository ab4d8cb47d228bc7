"""From the arrays of a study's chunks to the columns of its cases."""

import numpy as np

from .._types import Columns
from .design import Chunk

NOT_BY_REPETITION = ("failed", "reasons", "null_quantiles")


def join(parts: list[tuple[Chunk, Columns]], prefix: str) -> Columns:
    """One procedure's columns over the chunks of a cell. A chunk that lacks one gives NaN."""
    joined: Columns = {
        "repetition": np.concatenate([np.arange(chunk.start, chunk.stop) for chunk, _ in parts]),
        "true_n_changes": np.concatenate([arrays["true_n_changes"] for _, arrays in parts]),
    }
    examples = {
        key: array for _, arrays in parts for key, array in arrays.items() if key.startswith(prefix)
    }
    for key in sorted(examples):
        name, tail = key.removeprefix(prefix), examples[key].shape[1:]
        pieces = [
            arrays[key] if key in arrays else np.full((chunk.size, *tail), np.nan)
            for chunk, arrays in parts
            if key in arrays or name not in NOT_BY_REPETITION
        ]
        joined[name] = np.concatenate(pieces)
    return joined
