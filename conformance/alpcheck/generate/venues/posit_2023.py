"""POSIT 2023 takes every peg, or none, with or without a limit."""

from alpcheck.generate.profile import Profile

PROFILE = Profile()
