"""Histories by construction: each term of an order, after each history, in each book.

Days drawn at random rarely go on to test what a change did. A *story* follows one order: it
arrives on some terms, something happens to it, and contras then come that each term should
forbid, and one that they should only just permit. A *cell* is a term, a history, a book and a side.
"""

from alpcheck.generate.histories.cells import Cell, Histories, Told

__all__ = ["Cell", "Histories", "Told"]
