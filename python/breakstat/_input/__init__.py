"""Turns what users pass into float64 arrays and their labels. It never writes to their data."""

from .containers import read_numbers
from .series import Series, read_series
from .table import Table, read_table, table_of

__all__ = ["Series", "Table", "read_numbers", "read_series", "read_table", "table_of"]
