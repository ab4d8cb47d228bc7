"""The build of the core, threads, seeds, progress, warnings and files."""
