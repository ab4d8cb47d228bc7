"""Benchmarks, calibration studies and reproductions. `python -m bench` runs them all."""
