"""Batches whose series lie along several axes."""

import pickle
import tracemalloc
from functools import partial

import dask.array
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import breakstat as bs
from breakstat._input import cube as cubes
from breakstat._input import open_container

run = partial(bs.batch, n_resamples=199, rng=1)


@pytest.fixture
def grid(rng):
    values = rng.normal(size=(60, 4, 5))
    values[40:, 1:3, 2:] += 4
    coords = {"time": pd.date_range("2001", periods=60, freq="MS"), "lat": [0, 5, 10, 15]}
    return xr.DataArray(values, coords, ("time", "lat", "lon"))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(cubes, "VALUES_PER_PIECE", 60 * 7)
    # A client whose cluster another test has killed stays in the configuration.
    monkeypatch.setitem(dask.config.config, "scheduler", "threads")


@pytest.mark.parametrize("call", [bs.cusum_test, bs.locate_change, bs.variance_test, bs.segment])
def test_findings_are_those_of_the_flat_batch(call, grid):
    result, flat = run(call, grid.values), run(call, grid.values.reshape(60, 20))
    assert result.shape == result.errors.shape == (4, 5)
    for name, column in flat._columns.items():
        if isinstance(column, np.ndarray):
            np.testing.assert_array_equal(getattr(result, name), column.reshape(4, 5, -1).squeeze())
    assert result[2, 3] == flat[13]
    assert len(result.to_frame()) == 20
    assert pickle.loads(pickle.dumps(result)) == result


def test_time_is_found_wherever_it_stands(grid):
    expected = run(bs.cusum_test, grid).to_xarray()
    for dims in [("lat", "date", "lon"), ("lat", "lon", "date")]:
        assert (
            run(bs.cusum_test, grid.rename(time="date").transpose(*dims))
            .to_xarray()
            .equals(expected)
        )
    assert expected.pvalue.dims == ("lat", "lon")
    assert expected.last_before.sel(lat=5)[3] == grid.time[39]


def test_empty_cells_warn_once_and_cells_may_miss_their_own_dates(grid):
    grid[:, 0] = np.nan
    grid[3, 1, 2] = grid[50:55, 2, 2] = np.nan
    with pytest.warns(bs.BreakstatWarning, match="5 of 20 series are empty") as caught:
        result = run(bs.cusum_test, grid, nan_policy="omit")
    assert len(caught) == 1
    assert (result.to_xarray().failed == grid.isnull().all("time")).all()
    assert (result.location[1:3, 2:] == 40).all()


def test_the_map_colours_the_cells_that_changed(grid):
    ax = run(bs.cusum_test, grid, n_resamples=999).plot(alpha=0.01)
    coloured = ~np.ma.getmaskarray(ax.collections[-1].get_array()).reshape(4, 5)
    assert (coloured == (grid[40:].mean("time") > 2)).all()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("lon", "lat")
    plt.close("all")
    with pytest.raises(ValueError, match="two axes"):
        run(bs.cusum_test, grid[:, 0]).plot_map()


@pytest.mark.parametrize("storage", ["memmap", "dask", "netcdf"])
@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
def test_pieces_give_the_same_bits(storage, grid, small_pieces, tmp_path):
    grid[7, 3, 3] = np.nan
    if storage == "memmap":
        np.save(tmp_path / "cube.npy", grid)
        stored = grid.copy(data=np.load(tmp_path / "cube.npy", mmap_mode="r"), deep=False)
    elif storage == "dask":
        stored = grid.chunk(time=25, lat=3, lon=2)
    else:
        grid.to_netcdf(tmp_path / "cube.nc")
        stored = xr.open_dataarray(tmp_path / "cube.nc")
    assert cubes.is_read_in_pieces(open_container(stored, "data"))
    result, expected = (run(bs.segment, data, nan_policy="omit") for data in (stored, grid))
    assert result.to_xarray().equals(expected.to_xarray())
    assert result[3, 3] == pickle.loads(pickle.dumps(result))[3, 3] == expected[3, 3]
    stored.close()


def test_a_mapped_cube_is_never_held_whole(monkeypatch, tmp_path, rng):
    monkeypatch.setattr(cubes, "VALUES_PER_PIECE", 2**16)
    np.save(tmp_path / "cube.npy", rng.normal(size=(1000, 50, 50)).astype(np.float32))
    stored = np.load(tmp_path / "cube.npy", mmap_mode="r")
    tracemalloc.start()
    bs.batch(bs.cusum_test, stored, method="asymptotic")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stored.nbytes / 2


def test_a_model_gives_a_grid():
    values = bs.simulate.ARMA(0.5).sample(30, n_series=(2, 3), rng=1).values
    flat = bs.simulate.ARMA(0.5).sample(30, n_series=6, rng=1).values
    np.testing.assert_array_equal(values.reshape(30, 6), flat)


@pytest.fixture
def holed(tmp_path, rng):
    """A masked array over a memory map, and the same with NaN in memory."""
    values = rng.poisson(50, size=(60, 4, 5)).astype(np.int16)
    values[10:20, 1] = values[50, 3, 3] = 9999
    np.save(tmp_path / "holed.npy", values)
    mapped = np.load(tmp_path / "holed.npy", mmap_mode="r")
    return np.ma.masked_array(mapped, values == 9999), np.where(values == 9999, np.nan, values)


@pytest.mark.parametrize("role", ["data", "sample_size"])
def test_a_mask_over_a_memory_map_survives_in_pieces(role, holed, grid, small_pieces):
    assert cubes.is_read_in_pieces(open_container(holed[0], "data"))
    result, expected = (
        run(bs.cusum_test, **{"data": data, role: values}, nan_policy="omit")
        for data, values in zip((grid.chunk(), grid), holed, strict=True)
    )
    np.testing.assert_array_equal(result.statistic, expected.statistic)
    assert result[1, 2] == pickle.loads(pickle.dumps(result))[1, 2] == expected[1, 2]


def test_a_frame_of_sample_sizes_goes_with_data_in_pieces(holed, small_pieces):
    stored, values = (array[:, 0].repeat(2, axis=1) for array in holed)
    sizes = pd.DataFrame(values[::-1])
    result, expected = (
        run(bs.cusum_test, data, sample_size=sizes)
        for data in (dask.array.from_array(stored), values)
    )
    np.testing.assert_array_equal(result.statistic, expected.statistic)
    assert pickle.loads(pickle.dumps(result))[7] == expected[7]


def test_unknown_chunks_are_counted(grid, small_pieces):
    def uncounted(values):
        return dask.array.from_array(values, 25)[dask.array.ones(60, dtype=bool, chunks=25)]

    cube, x, z = grid.values, grid.values[:, 1, 2], grid.values[:, 0, :2]
    for call in [
        lambda wrap: run(bs.cusum_test, wrap(cube)),
        lambda wrap: run(bs.cusum_test, wrap(z), sample_size=wrap(z**2)),
        lambda wrap: run(bs.cusum_test, wrap(cube), pool=True),
        lambda wrap: bs.batch_by_channel(bs.cusum_test, wrap(cube), n_resamples=99, rng=1),
        lambda wrap: bs.segment(wrap(x), regressors=wrap(z), sample_size=wrap(x**2), rng=1),
        lambda wrap: bs.mosum_test(
            wrap(np.where(x < -1, np.nan, x)), 9, variance=wrap(1 + x**2), nan_policy="omit", rng=1
        ),
        lambda wrap: bs.Monitor(wrap(z[:, 0]), horizon=60, rng=1).update(wrap(x)),
        lambda wrap: bs.study(
            {"own": lambda n, rng: wrap(x)},
            {"cusum": partial(bs.cusum_test, sample_size=wrap(x**2), n_resamples=19)},
            n=60,
            n_repetitions=2,
            rng=1,
        ),
    ]:
        assert call(uncounted) == call(np.asarray)
    given = uncounted(cube)
    run(bs.cusum_test, given)
    assert np.isnan(given.shape[0])
