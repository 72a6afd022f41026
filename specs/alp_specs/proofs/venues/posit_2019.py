"""ITG Hong Kong Limited, Operating Guidelines - POSIT, January 2019, sections 5 and 6."""

from alp_specs.proofs.facts import Facts

FACTS = Facts(pegs=("far", "mid", "near"), self_match_settings=("only",))
