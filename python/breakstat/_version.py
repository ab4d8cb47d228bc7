"""This release, and the results that each release corrected."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

__version__ = "0.4.0"


class Correction(NamedTuple):
    """A procedure that gives other numbers than before this release."""

    release: str
    procedure: str
    methods: tuple[str, ...] | None = None
    """None stands for all."""
    keyword: str | None = None
    """One that must be given too."""
    without: str | None = None
    """One that must be left out."""

    def applies_to(self, procedure: str, keywords: Mapping[str, Any]) -> bool:
        method = getattr(keywords.get("method"), "name", keywords.get("method"))
        return (
            procedure == self.procedure
            and (self.methods is None or method in self.methods)
            and (self.keyword is None or keywords.get(self.keyword) is not None)
            and (self.without is None or keywords.get(self.without) is None)
        )


_CORRECTIONS = (
    Correction("0.2.0", "cusum_test", ("sieve", "frequency")),
    Correction("0.2.0", "cusum_test", ("permutation", "bootstrap"), "long_run_variance"),
    Correction("0.2.0", "locate_change", ("sieve",)),
    Correction("0.2.0", "mosum_test", ("sieve", "block", "block-permutation")),
    Correction("0.2.0", "mosum_test", keyword="variance"),
    Correction("0.2.0", "segment"),
    Correction("0.2.0", "distribution_test", ("sieve",)),
    Correction("0.2.0", "autoregression_test", keyword="baseline", without="order"),
    Correction("0.3.0", "cusum_test", ("frequency",)),
    Correction("0.3.0", "autoregression_test"),
    Correction("0.3.0", "segment"),
    Correction("0.3.0", "mosum_test", ("sieve", "block", "block-permutation")),
    *(
        Correction("0.3.0", name, ("sieve",))
        for name in ("cusum_test", "locate_change", "distribution_test")
    ),
    Correction("0.3.0", "regression_test"),
    Correction("0.3.0", "variance_test"),
    Correction("0.4.0", "segment"),
    Correction("0.4.0", "variance_test"),
    Correction("0.4.0", "intervention_test"),
    Correction("0.4.0", "mosum_test", ("sieve", "block", "permutation", "block-permutation")),
    *(
        Correction("0.4.0", name, ("sieve", "permutation", "block-permutation", "frequency"))
        for name in (
            "cusum_test",
            "locate_change",
            "regression_test",
            "distribution_test",
            "resampling_test",
        )
    ),
)


def release_numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split(".") if part.isdigit())


def corrections_since(releases: Iterable[str]) -> list[Correction]:
    """Those that came after the oldest of these releases."""
    oldest = min(map(release_numbers, [__version__, *releases]))
    return [
        correction for correction in _CORRECTIONS if release_numbers(correction.release) > oldest
    ]
