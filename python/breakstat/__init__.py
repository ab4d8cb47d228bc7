"""Change-point tests and confidence intervals that hold when the noise is autocorrelated.

Time runs along axis 0. A location is the number of observations before a change, so `x[:location]`
and `x[location:]` are the two segments.

The procedures share these keywords:

method
    How the distribution of the statistic without a change is found. Give a name, or an object with
    options such as `Sieve(order=2)`.
n_resamples
    The number of resamples. The smallest possible p-value is 1 / (1 + n_resamples).
rng
    A seed or a generator for `numpy.random.default_rng`. One seed gives the same result for any
    number of workers.
workers
    The number of threads. -1 uses all cores that this process may use, as limited by its affinity
    mask (or OMP_PLACES) and by its control group's quota. None does the same, unless
    OMP_NUM_THREADS or threadpoolctl sets the number.
nan_policy
    "raise" refuses missing values. "omit" leaves them out; locations still refer to the input.
progress
    None shows a bar on a terminal or in a notebook once a call has taken 1.5 seconds. True always
    shows it, and False never does.

The procedures for changes in the mean also take these:

trend
    "none" assumes no trend, and "steady" fits one straight line beneath any changes. `segment` has
    more choices.
period
    The length of a season in steps of time, such as 12 or 365.25, a list of such lengths, or None
    for no season. "auto" tries the periods that the dates suggest, or 4, 7, 12, 24 and 52 if there
    are no dates, and keeps those that the data support. It does so only under the default method.
regressors
    Known influences whose effects stay fixed: a column, or an array or a frame of them.
transform
    "log" analyses the logarithms of positive values, and reports levels and jumps in the unit of
    the data. "none" analyses the values as they are. "auto" takes logarithms if the noise or the
    season grows in proportion to the level. It does so only under the default method, and for a
    single series without regressors, scores, sample sizes or a variance that you specified.
    `segment` also takes values with zeros, to which it adds the result's `offset`.
    `intervention_test` takes them too, and compares counts and rates by the ratio of their means.
scores
    Replace each value by a score, so that outliers count for little. Give "rank", "normal", "sign"
    or "huber"; a function of rank / (n + 1), for which tied values share their scores; or
    `MScores(psi)` for a function of the standardised value. Avoid "sign" in strongly
    autocorrelated noise, where it rejects far too often. `locate_change` does not take scores.
pool
    True treats the columns of x as channels that change at the same times. A change may affect one
    channel or many. The channels may be correlated, and may differ in unit, autocorrelation and
    season. `mosum_test` does not pool.
sample_size
    The number of trials or readings behind each value. The variance of a value is taken to be
    inversely proportional to it. A value with a sample size of 0 counts as missing.
repeats
    "raise" refuses a time index in which a label repeats. "mean" replaces the values that share a
    label by their mean, with their number as its sample size. Locations then count the labels.
"""

from . import _migrations, _storage, datasets, metrics, simulate
from ._batch.by_channel import ChannelTable, batch_by_channel
from ._batch.result import BatchResult
from ._batch.runner import batch
from ._monitor.monitor import Monitor
from ._options.methods import (
    Asymptotic,
    BlockBootstrap,
    BlockPermutation,
    Bootstrap,
    Frequency,
    Permutation,
    Sieve,
)
from ._options.mosum import EpsilonRule, EtaRule, LocalLongRunVariance
from ._options.schemes import (
    DependentWildBootstrap,
    Scheme,
    StationaryBootstrap,
    TaperedBootstrap,
    TFTBootstrap,
)
from ._options.scores import MScores
from ._procedures.autoregression import autoregression_test
from ._procedures.cusum import cusum_test
from ._procedures.distribution import distribution_test
from ._procedures.intervention import intervention_test
from ._procedures.locate import locate_change
from ._procedures.mosum import mosum_test
from ._procedures.regression import regression_test
from ._procedures.resampling import block_length, resample, resampling_test
from ._procedures.segment import segment
from ._procedures.sequential import sequential_test
from ._procedures.spread import variance_test
from ._procedures.variance import long_run_variance
from ._results.change import Change
from ._results.change_test import ChangeTest
from ._results.intervention import Intervention, InterventionTest
from ._results.monitoring import MonitorState, SequentialTest
from ._results.outline import Episode, Outliers, Outline
from ._results.resampling import ResamplingTest
from ._results.segmentation import Segmentation
from ._results.segments import Segment, SegmentChange
from ._runtime.config import show_config
from ._runtime.warnings import BreakstatWarning
from ._study.checkpoint import CheckpointError
from ._study.result import StudyResult
from ._study.runner import study
from ._version import __version__

__all__ = [
    "Asymptotic",
    "BatchResult",
    "BlockBootstrap",
    "BlockPermutation",
    "Bootstrap",
    "BreakstatWarning",
    "Change",
    "ChangeTest",
    "ChannelTable",
    "CheckpointError",
    "DependentWildBootstrap",
    "Episode",
    "EpsilonRule",
    "EtaRule",
    "Frequency",
    "Intervention",
    "InterventionTest",
    "LocalLongRunVariance",
    "MScores",
    "Monitor",
    "MonitorState",
    "Outliers",
    "Outline",
    "Permutation",
    "ResamplingTest",
    "Scheme",
    "Segment",
    "SegmentChange",
    "Segmentation",
    "SequentialTest",
    "Sieve",
    "StationaryBootstrap",
    "StudyResult",
    "TFTBootstrap",
    "TaperedBootstrap",
    "__version__",
    "autoregression_test",
    "batch",
    "batch_by_channel",
    "block_length",
    "cusum_test",
    "datasets",
    "distribution_test",
    "intervention_test",
    "locate_change",
    "long_run_variance",
    "metrics",
    "mosum_test",
    "regression_test",
    "resample",
    "resampling_test",
    "segment",
    "sequential_test",
    "show_config",
    "simulate",
    "study",
    "variance_test",
]

_storage.publish(globals())
_migrations.keep_released_places(globals() | vars(datasets) | vars(simulate))
