"""The judge: decides whether any engine's replies are permitted, and names the rule if not.

It keeps its own book, built from the outputs that it has seen, and shares no matching code with
the reference engine.
"""

from alp_specs.judge.findings import BookRow, BookView, Finding, Recording
from alp_specs.judge.run import Judge

__all__ = ["BookRow", "BookView", "Finding", "Judge", "Recording"]
