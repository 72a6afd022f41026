"""Generated trading days: lists of inputs that start with a `reset`.

A day is made without seeing the engine's replies, so the kit can send ahead. It switches on a few
*themes* and leaves the rest off, because a fault that needs three things to coincide is seldom
reached by days that do everything at once.
"""

from alpcheck.generate.days import Days

__all__ = ["Days"]
