"""Plots. Nothing imports matplotlib until a result is asked for a picture."""
