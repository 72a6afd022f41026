"""The specification: each rule as a small pure function, a module a subject.

Start with `invariants`. The judge asks these functions about an engine's replies, and the theorems
claim them of the reference. `checks(topic)` gives the functions that state a catalogue rule.

A function that can fail in several ways returns the topic of the rule that is broken, or None.
All of them run on the prover's unknown integers, so they use only arithmetic and comparisons.
"""

from alp_specs.rules import (
    admission,
    alerts,
    closing,
    conditional,
    counterparties,
    hours,
    invariants,
    minimums,
    order_life,
    prices,
    priority,
    pro_rata,
    reporting,
    routing,
    size_caps,
    trade_price,
)
from alp_specs.rules.topics import checks

__all__ = [
    "admission", "alerts", "checks", "closing", "conditional", "counterparties", "hours",
    "invariants", "minimums", "order_life", "prices", "priority", "pro_rata", "reporting",
    "routing", "size_caps", "trade_price",
]  # fmt: skip
