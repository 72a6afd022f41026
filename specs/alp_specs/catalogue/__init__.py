"""The kit's rulebooks: one TOML file a venue, which draws shared wording from `_topics.toml`.

The reference is built from the same files, so the code that reads them is in `alp_reference`.
"""

from alp_reference.rulebooks import Named as Named
from alp_reference.rulebooks import parse as parse
from alp_reference.rulebooks import rulebook, venues
from alp_reference.rulebooks import vary as vary
from alp_reference.rulebooks.model import FIX_ONLY as FIX_ONLY
from alp_reference.rulebooks.model import Erratum, Rule, Rulebook
from alp_reference.rulebooks.model import Fact as Fact
from alp_reference.rulebooks.model import Kind as Kind
from alp_reference.rulebooks.settings import Settings as Settings
from alp_reference.rulebooks.writing import as_toml as as_toml

__all__ = ["Erratum", "Rule", "Rulebook", "rulebook", "venues"]
