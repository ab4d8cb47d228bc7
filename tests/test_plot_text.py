"""The names that users give are drawn as they are written."""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import RendererAgg

import breakstat as bs

NAMES = ["cost_$ in_US_$", "_spare", r"$5 to \$6"]
VALUES = np.random.default_rng(1).normal(size=(60, 3, 4)) + 3 * (np.arange(60) >= 30)[:, None, None]
FRAME = pd.DataFrame(VALUES[..., 0], columns=NAMES)
QUICK = {"n_resamples": 39, "rng": 1}


@pytest.fixture
def drawn(monkeypatch):
    """A function that gives the text that reaches the renderer as plain text."""

    def draw(ax):
        texts = []

        def note(self, gc, x, y, text, prop, angle, ismath=False, mtext=None):
            texts.extend([] if ismath else [text])

        monkeypatch.setattr(RendererAgg, "draw_text", note)
        ax.figure.canvas.draw()
        return texts

    return draw


@pytest.mark.parametrize("parse_math", [True, False])
@pytest.mark.parametrize("call", [bs.cusum_test, bs.locate_change, bs.variance_test, bs.segment])
def test_pooled_channels(call, parse_math, drawn):
    with plt.rc_context({"text.parse_math": parse_math}):
        assert set(NAMES) <= set(drawn(call(FRAME, pool=True, **QUICK).plot()))


def test_the_legend_of_the_residuals(drawn):
    ax = bs.autoregression_test(FRAME, **QUICK).plot_residuals()
    assert set(NAMES) <= set(drawn(ax))
    assert len(ax.legend().get_texts()) == 1 + len(NAMES)


def test_channels_of_trials(drawn):
    data = xr.DataArray(VALUES, {"channel": NAMES}, ("time", "channel", "trial"))
    ax = bs.batch_by_channel(bs.cusum_test, data, n_resamples=999, rng=1).plot()
    assert set(NAMES) <= {text.rpartition(" (")[0] for text in drawn(ax)}


def test_the_axes_of_a_map(drawn):
    data = xr.DataArray(VALUES, dims=("time", NAMES[0], NAMES[2]))
    assert {NAMES[0], NAMES[2]} <= set(drawn(bs.batch(bs.cusum_test, data, **QUICK).plot()))


def test_a_label_in_a_title(drawn):
    x = pd.Series(VALUES[:, 0, 0], [f"lot_$_{row}_$" for row in range(60)])
    _, ax = plt.subplots()
    ax.plot(x.to_numpy())  # The axis then counts the rows.
    assert "lot_$_29_$" in " ".join(drawn(bs.locate_change(x, **QUICK).plot(ax)))


def test_the_name_and_the_labels_of_an_index(drawn):
    index = pd.Index([f"lot_$_{row}_$" for row in range(60)], name=NAMES[0])
    result = bs.cusum_test(pd.Series(VALUES[:, 0, 0], index), **QUICK)
    assert {NAMES[0], "lot_$_0_$"} <= set(drawn(result.plot()))


def test_models_and_procedures(drawn):
    noise, test = bs.simulate.ARMA(), partial(bs.cusum_test, n_resamples=19)
    for models, procedures in [(NAMES, ["cusum"]), (["noise"], NAMES)]:
        result = bs.study(
            dict.fromkeys(models, noise),
            dict.fromkeys(procedures, test),
            n=30,
            n_repetitions=8,
            rng=1,
        )
        assert set(NAMES) <= set(drawn(result.plot()))
