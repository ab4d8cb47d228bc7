"""One script for the simulation study of each paper."""
