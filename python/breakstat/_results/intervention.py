"""The result of a test at known dates."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._input import Series
from .._options.methods import Method, describe_method, with_tuning
from .._plot.interventions import FAR_BEYOND, Courses, plot_intervention
from .._runtime.backend import core
from .._runtime.extras import make_frame
from .._types import Axes, DataFrame, FloatArray, IntArray
from .background import (
    describe_background,
    describe_slope,
    name_coefficients,
    period_of,
    scale_rows,
    transform_of,
    without_season,
)
from .base import Result, bulky, format_label, format_location, format_pvalue, hidden
from .cautions import cautions, too_few_resamples
from .effects import (
    Bounds,
    as_bounds,
    bound_columns,
    name_bounds,
    read_effects,
    show,
    show_bend,
    show_jump,
)

_SIZES = ("jump", "percent", "slope_change")
_TREND_CAUTION = "a steady trend without any jump fits better; compare trend='steady'"
_RATES = "the ratio of the means (transform='log'), allowing for overdispersion"
_ZERO_CAUTION = (
    "the fit would fall below 0, and stops there; transform='log' suits such data better"
)
_SLOW_CAUTION = (
    "the series strays from this fit for long stretches; an effect that builds up needs "
    "effect='both'"
)
_FAR_CAUTION = (
    f"without the intervention, the fit grows to over {FAR_BEYOND} times the largest value; the "
    "total rests on that trend going on"
)
_NEARLY_A_WALK = 0.9  # The sum of the coefficients of the noise.
_TITLES = {"jump": "a jump", "slope": "a new slope", "both": "a jump and a new slope"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Intervention(Result):
    """The effect of one intervention.

    Attributes
    ----------
    location, last_before, first_after
        The number of observations before the intervention, and the labels on both sides of it. The
        labels are None if the input had no index.
    end, last_touched
        For an effect that ends, it touches `x[location:end]`, whose last label is `last_touched`.
        Both are None for one that lasts to the end of the series.
    mean_before, mean_after
        The level at the first observation after the date, without and with the intervention. Both
        leave out the season, and hold the regressors at their means.
    jump, percent
        The difference of those levels, and the same in percent of `mean_before`. The percentage is
        NaN unless `mean_before` is positive.
    slope_change
        The slope after it less that before it, for one step of time.
    total
        The effect summed over the rows that it touches, such as the excess deaths. It is what this
        intervention adds to the earlier ones.
    jump_interval, percent_interval, slope_change_interval, total_interval
        Their confidence intervals. An effect that was not fitted is 0, and so are both its ends.
    pvalue
        The p-value for this intervention having no effect, whatever the others did.
    """

    location: int
    last_before: Any
    first_after: Any
    end: int | None = None
    last_touched: Any = None
    mean_before: float
    mean_after: float
    jump: float
    percent: float
    slope_change: float
    total: float = math.nan
    jump_interval: Bounds
    percent_interval: Bounds
    slope_change_interval: Bounds
    total_interval: Bounds = None
    pvalue: float
    _where: str = hidden()
    _size: str = hidden("")
    _count: int = hidden(0)
    """Of the rows that it touches."""

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [("Date", self._where)]
        if self.end is not None:
            last = f"observation {self.end}"
            if self.last_touched is not None:
                last = f"{format_label(self.last_touched)} ({last})"
            rows.append(("Until", f"{last}, which is included"))
        rows.append(("Effect", f"{self._size}, {format_pvalue(self.pvalue)}"))
        if self._count > 1:
            total = show(self.total, "+.4g", self.total_interval)
            rows.append(("Total", f"{total} over {self._count} values"))
        return "An intervention", rows


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InterventionTest(Result):
    """The result of `intervention_test`.

    Attributes
    ----------
    statistic, pvalue
        Wald's statistic over its degrees of freedom, and the p-value, for no effect at any date.
    locations, changes
        The location of each date, and an `Intervention` with its effect, significant or not.
    counterfactual, counterfactual_interval
        For each observation: what the fit expects without any intervention, and in two columns
        the confidence interval of that. It is an interval for the mean, and not for single values.
    fitted, seasonal, residuals
        For each observation: the whole fit, the part of it that is the season, and what is left.
    effect, trend, period, transform
        What was fitted, as the keywords take it.
    slope, slope_interval
        The trend's rise in one step before the first date, or None without a trend. Under
        `transform="log"` it is in percent.
    coefficients, coefficient_intervals
        The effects of the regressors by their names, or None without any. Under `transform="log"`
        they act on the logarithms.
    ar
        The coefficients of the noise's autoregression, which generalised least squares used.
    confidence_level, method, null_distribution
        The level of the intervals, the method, and the resampled statistics.
    """

    statistic: float
    pvalue: float
    locations: IntArray
    changes: tuple[Intervention, ...]
    effect: str
    trend: str
    period: float | tuple[float, ...] | None
    transform: str
    slope: float | None
    slope_interval: Bounds
    coefficients: dict[Any, float] | None
    coefficient_intervals: dict[Any, Bounds] | None
    ar: FloatArray
    confidence_level: float
    method: Method
    counterfactual: FloatArray = bulky()
    counterfactual_interval: FloatArray = bulky()
    fitted: FloatArray = bulky()
    seasonal: FloatArray = bulky()
    null_distribution: FloatArray | None = bulky()
    _series: Series = hidden()
    _background: str = hidden()
    _cautions: tuple[str, ...] = hidden()
    _fits_rates: bool = hidden(False)
    _records = (("_series", Series),)

    @property
    def residuals(self) -> FloatArray:
        """Each observation less the fit."""
        with np.errstate(over="ignore"):
            return self._series.values - self.fitted

    def to_frame(self) -> DataFrame:
        """A row per intervention. Where the input has an index, its labels are added."""
        labels = ("last_before", "first_after") * (self._series.labels is not None)
        columns: dict[str, Any] = {
            name: [getattr(change, name) for change in self.changes]
            for name in ("location", *labels, "pvalue", "mean_before", "mean_after")
        }
        for name in (*_SIZES, "total"):
            columns[name] = [getattr(change, name) for change in self.changes]
            bounds = [getattr(change, f"{name}_interval") for change in self.changes]
            columns |= bound_columns(name, bounds, self._series)
        return make_frame(columns)

    def plot(self, ax: Axes | None = None, *, adjusted: bool = False, legend: bool = True) -> Axes:
        """Draw the series, its fit, and the counterfactual with its band.

        Parameters
        ----------
        ax
            The axes to draw on. None makes a new figure.
        adjusted
            Whether to take the season out of all of them.
        legend
            Whether to draw a legend.

        Returns
        -------
        matplotlib.axes.Axes
            The axes of the plot.
        """
        curves = [self._series.values, self.fitted, self.counterfactual]
        curves += list(self.counterfactual_interval.T)
        if adjusted:
            curves = [
                without_season(curve, self.fitted, self.seasonal, self.transform)
                for curve in curves
            ]
        size = self.changes[0]._size if len(self.changes) == 1 else f"{len(self.changes)} dates"
        title = f"{size[0].upper()}{size[1:]}, {format_pvalue(self.pvalue)}"
        title += "; without the season" * (adjusted and self.period is not None)
        band = f"{100 * self.confidence_level:g}% band" if legend else None
        ends = [change.end for change in self.changes if change.end is not None]
        return plot_intervention(
            ax, self._series, Courses(*curves), self.locations, ends, title, band, self.transform
        )

    def _report(self) -> tuple[str, list[tuple[str, str]]]:
        found = self.pvalue <= 0.05
        verdict = "evidence of an effect" if found else "no evidence of an effect at the 5% level"
        rows = [("Result", f"{verdict} ({format_pvalue(self.pvalue)})")]
        for change in self.changes:
            rows += change._report()[1]
        rows += [("Scale", _RATES)] if self._fits_rates else scale_rows(self.transform)
        rows += [("Allows for", self._background)] * bool(self._background)
        rows.append(("Intervals", f"{100 * self.confidence_level:g}%, for each effect alone"))
        fit = "generalised least squares" if len(self.ar) else "least squares"
        fit += " for a log-linear mean" * self._fits_rates
        rows.append(("Method", f"{fit}; {describe_method(self.method, self.null_distribution)}"))
        notes = self._cautions + too_few_resamples(
            self.null_distribution, min(0.05, 1 - self.confidence_level)
        )
        dates = "a known date" if len(self.changes) == 1 else "known dates"
        title = f"Test for {_TITLES[self.effect]} at {dates}"
        return title, rows + [("Caution", text) for text in notes]


class Request(NamedTuple):
    """The options that a result repeats."""

    method: Method
    confidence_level: float
    rows: list[int]
    ends: list[int]
    effect: str
    names: tuple[Any, ...]
    """Of the regressors."""
    chooses_trend: bool


def _build_changes(
    request: Request, found: core.InterventionOutcome, series: Series
) -> tuple[Intervention, ...]:
    changes = []
    for j, effect in enumerate(read_effects(found.effects, series)):
        row, end = request.rows[j], request.ends[j]
        labels, ends = (series.label(row - 1), series.label(row)), end < len(series.values)
        change = Intervention(
            location=row,
            last_before=labels[0],
            first_after=labels[1],
            **effect.fields(("mean_before", "mean_after", *_SIZES), _SIZES),
            end=end if ends else None,
            last_touched=series.label(end - 1) if ends else None,
            total=found.totals.item(j),
            total_interval=as_bounds(found.total_bounds[j]),
            pvalue=found.pvalues.item(j),
            _count=end - row,
            _where=format_location(row, len(series.values), *labels),
        )
        jump = f"jump {show_jump(change, found.logarithmic)}"
        bend = f"bend {show_bend(change, found.logarithmic, series.clock.rate)}"
        size = {"jump": jump, "slope": bend}.get(request.effect, f"{jump} and {bend}")
        changes.append(replace(change, _size=size))
    return tuple(changes)


def build_intervention(
    request: Request, found: core.InterventionOutcome, series: Series
) -> InterventionTest:
    slope, *ends = np.multiply(found.slope, 100 if found.logarithmic else 1).tolist()
    has_trend, is_significant = not math.isnan(slope), found.pvalue <= 0.05
    trend = (
        "no trend, as none is clear (trend='steady' allows for a weak one)" * request.chooses_trend
    )
    if has_trend:
        trend = describe_slope(slope, series, f"{abs(slope):.3g}{'%' * found.logarithmic}")
        trend += " at first" * (request.effect != "jump")
    coefficients = name_coefficients(request.names, found.coefficients) or None
    courses = found.courses
    is_cut = not found.logarithmic and (series.values[courses.fitted == 0] > 0).any()
    is_far = courses.counterfactual.max() / FAR_BEYOND > np.nanmax(np.abs(series.values))
    strays = request.effect == "jump" and found.ar.sum() > _NEARLY_A_WALK
    return InterventionTest(
        statistic=found.statistic,
        pvalue=found.pvalue,
        locations=np.array(request.rows),
        changes=_build_changes(request, found, series),
        effect=request.effect,
        trend=found.trend.name.lower(),
        period=period_of(found),
        transform=transform_of(found),
        slope=slope if has_trend else None,
        slope_interval=as_bounds(np.array(ends)),
        coefficients=coefficients,
        coefficient_intervals=name_bounds(request.names, found.coefficient_bounds),
        ar=found.ar,
        confidence_level=request.confidence_level,
        method=with_tuning(request.method, found.tuning),
        counterfactual=courses.counterfactual,
        counterfactual_interval=courses.counterfactual_bounds,
        fitted=courses.fitted,
        seasonal=courses.seasonal,
        null_distribution=found.null_distribution if found.null_distribution.size else None,
        _series=series,
        _background=describe_background(found, series, trend, coefficients),
        _cautions=cautions(found, series.shape, is_significant)
        + (_TREND_CAUTION,) * (found.close_call and is_significant)
        + (_ZERO_CAUTION,) * bool(is_cut)
        + (_FAR_CAUTION,) * bool(is_far)
        + (_SLOW_CAUTION,) * bool(strays and not is_significant),
        _fits_rates=found.fits_rates,
    )
