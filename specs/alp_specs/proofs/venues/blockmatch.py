"""Instinet Pacific Limited, BlockMatch Asia Hong Kong Guidelines, 2020, sections 6.1, 7 and 10."""

from alp_specs.proofs.facts import Facts
from alp_specs.proofs.grids import table

FACTS = Facts(
    full_day=(("09:30", "16:00"),),
    half_day={"noon": (("09:30", "12:00"),), "half_past": (("09:30", "12:30"),)},
    market_orders=False,
    own_steps=table(
        "0:0.001 10:0.002 20:0.005 100:0.01 200:0.02 500:0.05 1000:0.1 2000:0.2 5000:0.5"
    ),
    self_match_settings=("prevent", "allow"),
)
