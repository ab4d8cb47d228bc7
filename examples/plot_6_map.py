"""
A map of the Pacific
====================

Where did the winter temperature of the sea change from 1963 to 2012, and when? The package eofs
carries the data. Cells on land are empty, and are dropped with one warning.
"""

import warnings

import xarray as xr
from eofs.examples import example_data_path

import breakstat as bs

temperature = xr.load_dataset(example_data_path("sst_ndjfm_anom.nc")).sst
with warnings.catch_warnings(action="ignore", category=bs.BreakstatWarning):
    result = bs.batch(bs.cusum_test, temperature, rng=1)
result.plot_map(alpha=0.1)

# %%
# Any cell has its own report and plot.

cell = result[7, 5]
cell.plot()
print(cell)
