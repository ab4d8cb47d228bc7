"""One procedure on many series."""
