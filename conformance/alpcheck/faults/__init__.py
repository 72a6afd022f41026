"""Seeded faults: reference engines with one thing wrong, to measure what the kit would catch."""

from alpcheck.faults.catalogue import Fault, build, faults

__all__ = ["Fault", "build", "faults"]
