"""Virtu ITG Hong Kong Limited, POSIT Client Operating Guidelines, 2023, sections 4 to 5.4."""

from alp_specs.proofs.facts import Facts

FACTS = Facts(exchange_ticks=True, meets_itself=False)
