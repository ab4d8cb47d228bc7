"""What the result of a study says of itself."""

import math

from .cases import Cases

_MOST_LISTED, _MOST_OWN = 12, 3


def report_study(result: Cases) -> tuple[str, list[tuple[str, str]]]:
    alpha = result._usual_alpha()
    words = {"rejection_rate": "rejects", "coverage": "covers", "right_number": "right number"}
    rows, names = [], list(result._own_names().values())[:_MOST_OWN]
    for row in result._rows(alpha, None)[:_MOST_LISTED]:
        shown = [
            f"{word} {row[name]:.1%} ({row[name + '_se']:.1%})"
            for name, word in words.items()
            if not math.isnan(row.get(name, math.nan))
        ]
        shown += [
            f"{name} {row[name]:.3g}" for name in names if not math.isnan(row.get(name, math.nan))
        ]
        if not shown and not math.isnan(power := row.get("size_corrected_power", math.nan)):
            shown = [f"size-corrected power {power:.1%} ({row['size_corrected_power_se']:.1%})"]
        if not shown and "interval_length" in row:
            shown = [f"intervals of length {row['interval_length']:.1f}"]
        if not shown and "long_run_variance" in row:
            shown = [f"mean {row['long_run_variance']:.4g} ({row['long_run_variance_se']:.2g})"]
        shown += [f"{row['n_failed']:,} failed"] * bool(row["n_failed"])
        shown += [f"{row['n_nan']:,} NaN"] * bool(row["n_nan"])
        rows.append(
            (
                "{model}, {procedure}, n = {n}".format(**row),
                ", ".join(shown) or "see to_frame()",
            )
        )
    if len(result._cases) > len(rows):
        rows.append(("", f"and {len(result._cases) - len(rows)} more; see summary()"))
    rows = (rows or [("", "nothing has finished yet")]) + result._cautions()
    count = max((len(columns["repetition"]) for columns in result._cases.values()), default=0)
    count = max((wanted for _, wanted in (result._progress or {}).values()), default=count)
    title = f"Study of {count:,} repetitions at the {100 * alpha:g}% level (standard errors)"
    return title, rows
