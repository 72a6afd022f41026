"""CLSA Limited, ALP Crossing Engine User Guidelines, undated, sections B8, B10, B13 and C."""

from alp_specs.proofs.facts import Facts
from alp_specs.proofs.grids import table

_MORNING = ("09:30:15", "11:59:45")
_INTERNAL_INDICATORS = {None: 2, "mid": 4, "near": 7}

FACTS = Facts(
    full_day=(_MORNING, ("13:00:15", "15:59:45")),
    half_day={None: (_MORNING,)},
    pegs=(None, "mid", "near"),
    spell_peg=lambda peg: {"crossing": _INTERNAL_INDICATORS[peg]},
    own_steps=table("0:0.001"),
    meets_itself=False,
    immediate_orders=False,
)
