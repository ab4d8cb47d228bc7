"""The monitor of a live series, and its file."""
