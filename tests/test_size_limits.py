"""Data past a size limit are refused before they are copied."""

import itertools
import tracemalloc
from functools import partial

import numpy as np
import pytest
import xarray as xr

import breakstat as bs


def ones(*shape):
    """It takes no memory, and its copy would take at least 24 MB."""
    return np.broadcast_to(1.0, shape)


LONG, WIDE = ones(3_000_000), ones(100_000, 201)
REQUESTS = {
    **{
        f"pooled {call.__name__}": partial(call, WIDE, pool=True)
        for call in (bs.cusum_test, bs.locate_change, bs.variance_test, bs.segment)
    },
    "pooled and long": partial(bs.cusum_test, ones(3_000_000, 2), pool=True),
    "pooled rows": partial(bs.cusum_test, [np.ones(20_001)] * 1000, pool=True),
    "pooled xarray": partial(bs.segment, xr.DataArray(WIDE.T, dims=("a", "time")), pool=True),
    "pooled with omit": partial(bs.cusum_test, WIDE, pool=True, nan_policy="omit"),
    "sample sizes": partial(bs.mosum_test, LONG, 10, sample_size=LONG),
    "frequency": partial(bs.cusum_test, LONG, method="frequency"),
    "Frequency": partial(bs.cusum_test, LONG, method=bs.Frequency()),
    "kernel": partial(bs.mosum_test, LONG, 10, kernel=np.cos),
    "kernel of segment": partial(bs.segment, LONG, bandwidth=10, kernel=np.cos),
    "distribution": partial(bs.distribution_test, LONG),
    "variance": partial(bs.segment, LONG, changes_in="variance"),
    "scores": partial(bs.segment, ones(100_000, 51), pool=True, changes_in="distribution"),
    "lags": partial(bs.segment, ones(10**5, 30), pool=True, changes_in="autoregression", order=7),
    "autoregression": partial(bs.autoregression_test, WIDE),
    "history": partial(bs.Monitor, LONG, horizon=10),
    "regressors": partial(bs.cusum_test, np.arange(1000), regressors=[[1.0] * 3000] * 1000),
    "batch": partial(bs.batch, bs.distribution_test, ones(1_000_001, 3), nan_policy="omit"),
    "pooled batch": partial(bs.batch, bs.cusum_test, ones(100_000, 201, 1), pool=True),
    "by channel": partial(bs.batch_by_channel, bs.cusum_test, ones(100_000, 201, 1), pool=True),
    "bandwidths": partial(bs.batch, bs.segment, np.eye(50), bandwidth=itertools.repeat(5, 10**7)),
    "study": partial(
        bs.study,
        {"noise": bs.simulate.ARMA()},
        {"cusum": partial(bs.cusum_test, sample_size=LONG)},
        n=len(LONG),
    ),
}


@pytest.mark.parametrize("call", REQUESTS.values(), ids=REQUESTS)
def test_the_refusal_comes_before_the_copy(call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="past the limit"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_omitted_values_do_not_count(rng):
    x = np.full(1_100_000, np.nan)
    x[:50] = rng.normal(size=50)
    call = partial(bs.distribution_test, n_resamples=19, rng=1)
    assert call(x, nan_policy="omit").statistic == call(x[:50]).statistic
