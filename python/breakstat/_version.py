"""This release, and the results that each release corrected."""

from collections.abc import Iterable

__version__ = "0.2.0"

# For each release, the procedures and methods that give other numbers than before it.
_CORRECTIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "0.2.0": {
        "distribution_test": ("sieve",),
        "segment": ("block", "block-permutation"),
    },
}


def _numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split(".") if part.isdigit())


def corrected_since(releases: Iterable[str]) -> set[tuple[str, str]]:
    """The pairs of a procedure and a method whose numbers differ from those of any of them."""
    oldest = min(map(_numbers, [__version__, *releases]))
    return {
        (procedure, method)
        for release, corrections in _CORRECTIONS.items()
        for procedure, methods in corrections.items()
        for method in methods
        if _numbers(release) > oldest
    }
