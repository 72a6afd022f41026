"""The kit's features under pytest-bdd, on each venue's reference."""

import pytest

from alp_specs.catalogue import venues
from alpcheck.engines import EngineSpec
from alpcheck.plugin import scenarios


@pytest.fixture
def alpcheck_engine():
    return EngineSpec("reference")


for venue in venues():
    scenarios(venue=venue)
