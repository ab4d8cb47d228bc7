"""A pandas groupby as the series of a batch, and what a batch says of its surest changes."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import breakstat as bs

quick = partial(bs.batch, n_resamples=199, rng=1)
SHOPS = {"north": ("2020-01-01", 90, "D"), "east": ("2021-03-01", 90, "D")}
SHOPS |= {"$south$ <b>": ("2015-01-01", 60, "MS"), "west": ("2020-02-01", 40, "D")}


@pytest.fixture
def frame(rng):
    """Sorted by date, so that the shops' rows are mixed. The first three rise after 30 values."""
    parts = []
    for shop, (start, n, step) in SHOPS.items():
        sales = 20 + rng.normal(size=n) + 5 * (np.arange(n) >= 30) * (shop != "west")
        own = {
            "shop": shop,
            "sales": sales,
            "visits": rng.integers(50, 99, n),
            "price": rng.random(n),
        }
        parts.append(pd.DataFrame(own, pd.date_range(start, periods=n, freq=step, name="date")))
    return pd.concat(parts).sort_index(kind="stable")


def by_shop(frame, **options):
    return frame.groupby("shop", **options)["sales"]


@pytest.mark.parametrize("procedure", [bs.segment, bs.cusum_test, bs.locate_change])
def test_each_group_gets_the_result_of_its_own_series(frame, procedure):
    result = bs.batch(procedure, by_shop(frame), method="asymptotic")
    changes = result.changes_frame().set_index("series")
    assert result.names == tuple(sorted(SHOPS))
    for shop, own in by_shop(frame):
        assert result[shop] == procedure(own, method="asymptotic")
        if shop != "west":
            k = changes.location[shop]
            assert abs(k - 30) <= 3
            assert changes.first_after[shop] == own.index[k]
            assert result.to_xarray().last_before.sel(series=shop) == own.index[k - 1]


def test_groups_of_one_length_keep_their_own_seasons_and_gaps(rng):
    t = np.arange(140)
    clocks = {
        "days": pd.date_range("2020", periods=140),
        "months": pd.date_range("2000", periods=140, freq="MS"),
    }
    clocks["gap"] = pd.date_range("2020", periods=143).delete([50, 51, 52])
    waves = {"days": t / 7, "months": t / 12, "gap": (t + 3 * (t >= 50)) / 7}
    data = pd.concat(
        {
            k: pd.Series(3 * np.sin(2 * np.pi * waves[k]) + rng.normal(size=140), v)
            for k, v in clocks.items()
        }
    )
    with pytest.warns(bs.BreakstatWarning, match="1 of 3 series have gaps, such as 'gap'"):
        result = quick(bs.segment, data.groupby(level=0))
    assert dict(zip(result.names, result.period, strict=True)) == {
        "days": 7,
        "gap": 7,
        "months": 12,
    }
    assert list(result.statistic) == [each.statistic for each in result]


def test_groups_with_the_same_dates_give_the_numbers_of_the_wide_frame(rng):
    wide = pd.DataFrame(rng.normal(size=(50, 30)), pd.date_range("2020", periods=50))
    long = wide.melt(ignore_index=False).groupby("variable")["value"]
    pd.testing.assert_frame_equal(
        quick(bs.cusum_test, long).to_frame(), quick(bs.cusum_test, wide).to_frame()
    )


@pytest.mark.parametrize(
    "group",
    [
        lambda f: f.groupby("shop")[["sales"]],
        lambda f: f[["shop", "sales"]].groupby("shop"),
        lambda f: by_shop(f, as_index=False),
        lambda f: by_shop(f.set_index("shop", append=True).swaplevel()),
        lambda f: by_shop(f.set_axis(f.index.strftime("%Y-%m-%d"))),
        lambda f: by_shop(f.astype({"sales": "Float64"})),
        lambda f: by_shop(
            f.assign(shop=pd.Categorical(f.shop, ["!", *sorted(SHOPS)])), observed=False
        ),
        lambda f: by_shop(pd.concat([f, f[:5].assign(shop=None)])),
    ],
)
def test_any_way_to_group_gives_the_same(frame, group):
    usual, other = (quick(bs.segment, each) for each in (by_shop(frame), group(frame)))
    assert other.names == usual.names
    np.testing.assert_array_equal(other.statistic, usual.statistic)
    assert list(pd.to_datetime(other.changes_frame().first_after)) == list(
        usual.changes_frame().first_after
    )


def test_the_numbers_of_rows_are_no_times(frame):
    result = quick(bs.cusum_test, by_shop(frame.set_axis(np.arange(len(frame)) ** 2 + 5000)))
    assert "last_before" not in result.to_frame()
    np.testing.assert_array_equal(result.location, quick(bs.cusum_test, by_shop(frame)).location)


def test_a_date_has_its_own_location_in_each_group(frame):
    with pytest.warns(bs.BreakstatWarning, match="2 of 4 series could not be analysed"):
        result = quick(bs.intervention_test, by_shop(frame), at="2020-02-10")
    assert result.changes_frame().set_index("series").location.to_dict() == {"north": 40, "west": 9}
    assert "outside the series" in result.errors[1]


def test_sample_sizes_regressors_and_repeats_follow_the_rows(frame):
    frame = frame.assign(shop=frame.shop.replace("north", "!"))  # The first series has the seed.
    options, north = {"n_resamples": 199, "rng": 1}, frame[frame.shop == "!"]
    beside = {"sample_size": frame.visits, "regressors": frame.price}
    result = bs.batch(bs.cusum_test, by_shop(frame), **beside, **options)
    single = bs.cusum_test(north.sales, sample_size=north.visits, regressors=north.price, **options)
    assert (result["!"], result.statistic[0]) == (single, single.statistic)
    options["repeats"] = "mean"
    twice = pd.concat([frame, frame[::3].assign(sales=frame.sales[::3] + 1)]).sort_index(
        kind="stable"
    )
    single = bs.cusum_test(twice.sales[twice.shop == "!"], **options)
    assert bs.batch(bs.cusum_test, by_shop(twice), **options)["!"] == single


def test_bad_groups_are_marked_and_stop_no_other(frame):
    north = frame[frame.shop == "north"]
    bad = {
        "newest first": north[::-1],
        "missing": north.assign(sales=north.sales.where(north.sales < 26)),
        "text": north.assign(sales=["n/a", *north.sales[1:]]),
        "at least": north[:2],
        "repeats": pd.concat([north[:1], north]),
    }
    with pytest.warns(bs.BreakstatWarning, match="5 of 9 series could not be analysed"):
        result = quick(
            bs.cusum_test, by_shop(pd.concat([frame, *(v.assign(shop=k) for k, v in bad.items())]))
        )
    for name, error in zip(result.names, result.errors, strict=True):
        assert name in error if name in bad else error is None
    assert result.to_frame().statistic["north"] == bs.cusum_test(north.sales, rng=1).statistic


def test_a_fault_of_the_whole_call_is_raised(frame):
    with pytest.raises(ValueError, match="make the dates the index and select one column"):
        quick(bs.segment, frame.groupby("shop"))
    with pytest.raises(ValueError, match="alpha"):
        quick(bs.segment, by_shop(frame), alpha=2)
    with pytest.raises(ValueError, match="newest first"):
        quick(bs.segment, by_shop(frame[::-1]))
    with pytest.raises(ValueError, match="no groups"):
        quick(bs.segment, by_shop(frame[:0]))


def test_the_report_lists_the_surest_series_with_their_dates_and_sizes(frame):
    result = quick(bs.segment, by_shop(frame))
    (line,) = (line for line in str(result).splitlines() if " east " in line)
    assert "after 2021-03-30" in line
    assert f"jump {result['east'].changes[0].jump:+.4g}" in line
    assert "changes 3, steady 1" in str(result)
    assert "west" not in str(result)
    assert ">$south$ &lt;b&gt;</td>" in result._repr_html_()


def test_the_report_says_when_the_resamples_are_too_few_for_the_adjustment(rng):
    x = rng.normal(size=(60, 200))
    x[30:, 0] += 5
    assert "n_resamples=4000" in str(quick(bs.cusum_test, x))
    assert "Surest" in str(quick(bs.cusum_test, x, n_resamples=4000))


def test_the_plot_has_a_panel_for_each_of_them(frame):
    result = quick(bs.segment, by_shop(frame))
    panels = result.plot().figure.axes
    assert {panel.get_title().replace("\\", "") for panel in panels} == SHOPS.keys() - {"west"}
    panels[0].figure.canvas.draw()
    assert len(result.plot_panels(count=2).figure.axes) == 2
    assert "No change" in result.plot_panels(alpha=1e-9).get_title()
    assert len(result.plot_density().lines[0].get_xdata()) == 3


def test_a_pickle_holds_the_groups(frame):
    result = quick(bs.segment, frame.groupby(["shop", frame.visits * 0])["sales"])
    opened = pickle.loads(pickle.dumps(result))
    assert str(opened) == str(result)
    assert opened["east", 0] == result[1]


def test_groups_with_numbers_go_by_those_and_not_by_their_position(rng):
    values = pd.Series(rng.normal(size=90))
    result = bs.batch(bs.cusum_test, values.groupby(np.repeat([1, 2, 7], 30)), method="asymptotic")
    assert result[1] == bs.cusum_test(values[:30].to_numpy(), method="asymptotic")
    assert result[7].statistic == result.statistic[2]
    with pytest.raises(KeyError, match="No series is named 0"):
        result[0]
