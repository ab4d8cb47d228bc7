import numpy as np
import pytest
from arch.bootstrap import optimal_block_length

import breakstat as bs
from support import ignore_drift
from twins import cusum as twin
from twins import noise


def test_bartlett_matches_sandwich(reference, instruction_set):
    expected = reference["bartlett"]
    ours = bs.long_run_variance(reference["x"], estimator="bartlett", lags=5, changes=())
    assert ours == pytest.approx(expected["no_change_long_run_variance"], rel=1e-9)


@ignore_drift
@pytest.mark.parametrize("changes", [None, [], [2, 5]])
def test_estimators_equal_their_twins(changes, instruction_set, rng):
    for n in [*range(7, 30), 211]:
        x = noise.ar1(0.6, n, 1, rng)[:, 0]
        cuts = [twin.split(x)] if changes is None else changes
        residuals = twin.residuals(x, cuts)
        expected = {
            ("ar", None): twin.autoregressive_variance(x, None, cuts),
            ("ar", 2): twin.autoregressive_variance(x, 2, cuts),
            ("iid", None): residuals @ residuals / (n - len(cuts) - 1),
        }
        for lags in (1, 4, 7):
            flat_top = twin.window_variance(x, "flat-top", lags, cuts)
            expected["flat-top", lags] = max(flat_top, residuals.var() / np.log(n) ** 2)
            expected["bartlett", lags] = twin.window_variance(x, "bartlett", lags, cuts)
        for (estimator, lags), value in expected.items():
            ours = bs.long_run_variance(x, estimator=estimator, lags=lags, changes=changes)
            assert ours == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("estimator", ["ar", "bartlett", "flat-top"])
@pytest.mark.parametrize("model", ["iid", "ar0.8", "ma0.8", "ar-0.5"])
def test_chosen_lags_recover_the_true_value_despite_a_change(estimator, model, rng):
    x = noise.panel_noise(model, 200_000, 1, rng) + noise.step(200_000, 80_000, 5.0)
    truth = noise.long_run_deviation(model) ** 2
    assert bs.long_run_variance(x, estimator=estimator) == pytest.approx(truth, rel=0.12)


@pytest.mark.parametrize("model", ["iid", "ar0.5", "ar0.8", "ma0.8", "ar2"])
def test_block_length_matches_arch(model, rng):
    for x in noise.panel_noise(model, 2000, 5, rng).T:
        theirs = optimal_block_length(twin.residuals(x, [twin.split(x)]))["circular"].iloc[0]
        ours = bs.cusum_test(x, method="block", n_resamples=1).method.length
        assert ours == pytest.approx(theirs, abs=1)


def test_changes_refer_to_the_input_when_values_are_omitted(rng):
    x = rng.normal(size=50)
    holed = np.insert(x, [3, 3], np.nan)
    ours = bs.long_run_variance(holed, changes=[22], nan_policy="omit")
    assert ours == bs.long_run_variance(x, changes=[20])
