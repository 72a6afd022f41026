"""J.P. Morgan Broking (Hong Kong) Limited, JPM-X ALP Guidelines, undated, section (a)."""

from alp_specs.proofs.facts import Facts

FACTS = Facts()
