"""Days that grow toward a real one, one size at a time.

A *ladder* makes days for any value of one size, and has *rungs*, the values to try in turn. Every
day goes on probing the ordinary rules at that size.
"""

from alpcheck.generate.growth import amounts, crowds, depth, long_day, memory, spelling
from alpcheck.generate.growth.ladder import Ladder

__all__ = ["LADDERS", "Ladder"]

# A ladder comes after those of the other sizes that it raises, so that a limit is found by its own.
LADDERS = (
    *spelling.LADDERS,
    *amounts.LADDERS,
    *long_day.LADDERS,
    *crowds.LADDERS,
    *depth.LADDERS,
    *memory.LADDERS,
)
