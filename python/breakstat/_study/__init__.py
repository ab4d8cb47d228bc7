"""Simulation studies: `design` says what to run, `chunk` runs a part, and `runner` runs all."""
