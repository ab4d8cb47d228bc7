"""Turns what users pass into float64 arrays and their labels. It never writes to their data."""

from .containers import Container, open_container, read_numbers
from .series import Series, read_series
from .table import Table, read_table, table_of

__all__ = [
    "Container",
    "Series",
    "Table",
    "open_container",
    "read_numbers",
    "read_series",
    "read_table",
    "table_of",
]
