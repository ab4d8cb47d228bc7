import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import breakstat as bs

OPTIONS = {"order": 1, "method": "asymptotic"}


@pytest.fixture
def data(rng):
    """Four channels in 30 trials. The third changes its dynamics after 150."""
    values = rng.normal(size=(300, 4, 30))
    values[150:, 2] += 0.9 * values[149:-1, 2]
    return values


def test_table_holds_the_single_tests_adjusted_within_each_trial(data):
    result = bs.batch_by_channel(bs.autoregression_test, data, **OPTIONS)
    singles = [
        [bs.autoregression_test(x, **OPTIONS) for x in channel.T]
        for channel in np.moveaxis(data, 1, 0)
    ]
    pvalues = np.array([[test.pvalue for test in row] for row in singles])
    adjusted = stats.false_discovery_control(pvalues, axis=0)
    np.testing.assert_allclose(result.pvalue, pvalues)
    np.testing.assert_allclose(result.adjusted_pvalue, adjusted)
    assert result[2, -1] == singles[2][-1]
    assert result.location[1, 7] == singles[1][7].location

    summary, together = result.summary(0.1), bs.batch(bs.autoregression_test, data, **OPTIONS)
    assert summary.uncorrected.tolist() == [
        *np.mean(pvalues <= 0.1, axis=1),
        np.mean(together.pvalue <= 0.1),
    ]
    assert summary.fdr.tolist()[:4] == np.mean(adjusted <= 0.1, axis=1).tolist()
    assert summary.fdr.iloc[:4].idxmax() == 2
    assert pickle.loads(pickle.dumps(result)) == result


def test_channels_and_trials_go_by_their_names(data):
    names = {"channel": list("ABCD"), "trial": np.arange(101, 131)}
    labelled = xr.DataArray(data, names, ("time", "channel", "trial"))
    result = bs.batch_by_channel(bs.cusum_test, labelled, n_resamples=99, rng=1)
    assert result.together is None
    row = result.to_frame().loc[103, "B"]
    assert (row.pvalue, row.adjusted_pvalue) == (result.pvalue[1, 2], result.adjusted_pvalue[1, 2])
    assert [label.get_text()[0] for label in result.plot().get_yticklabels()] == list("ABCD")
    assert "\n  D " in repr(result)
    plt.close("all")


def test_a_bad_channel_spares_the_others_of_its_trial(data):
    data[5, 2, 3] = np.nan
    with pytest.warns(bs.BreakstatWarning, match="1 of 120 series"):
        result = bs.batch_by_channel(bs.distribution_test, data, n_resamples=19, rng=1)
    assert np.argwhere(np.isnan(result.adjusted_pvalue)).tolist() == [[2, 3]]
    assert result.summary().uncorrected[2] == np.sum(result.pvalue[2] <= 0.05) / 29


def test_bad_input_is_refused(data):
    with pytest.raises(ValueError, match=r"use \(n, channels, trials\)"):
        bs.batch_by_channel(bs.cusum_test, data[..., 0])
    with pytest.raises(ValueError, match="locate_change is not a test"):
        bs.batch_by_channel(bs.locate_change, data)
