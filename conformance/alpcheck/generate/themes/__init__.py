"""Every theme. Each is sent to the venues whose rulebooks have its first topic."""

from alpcheck.generate.themes import (
    alert,
    allocation,
    clients,
    closing,
    conditional,
    hours,
    market,
    operator,
    orders,
    queues,
    routing,
    sizes,
    together,
)

THEMES = (
    *queues.THEMES,
    *orders.THEMES,
    *sizes.THEMES,
    *allocation.THEMES,
    *clients.THEMES,
    *market.THEMES,
    *hours.THEMES,
    *together.THEMES,
    *operator.THEMES,
    *alert.THEMES,
    *routing.THEMES,
    *conditional.THEMES,
    *closing.THEMES,
)
