"""Mutate the reference engine, with certification as the test. See docs/detection.md."""
