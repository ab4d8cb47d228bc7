"""Plots. Nothing imports this package, or matplotlib, until a result is asked for a picture."""
