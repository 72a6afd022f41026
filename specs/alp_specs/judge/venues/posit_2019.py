"""ITG POSIT, January 2019: pro rata by size at the midpoint, the bid or the offer."""

from dataclasses import replace

from alp_specs.judge.alert.pro_rata import ProRataAlerts
from alp_specs.judge.prorata.continuous import ProRata
from alp_specs.judge.venues.posit import POSIT
from alp_specs.rules.admission import is_passive_ioc

TERMS = replace(
    POSIT,
    parts=(ProRataAlerts, ProRata),
    must_refuse=(*POSIT.must_refuse, ("passive_ioc", is_passive_ioc)),
)
