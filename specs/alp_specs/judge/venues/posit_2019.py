"""ITG POSIT, January 2019: pro rata by size at the midpoint, the bid or the offer."""

from dataclasses import replace

from alp_specs.judge.alert.pro_rata import ProRataAlerts
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.prorata.continuous import ProRata
from alp_specs.judge.venues.posit import POSIT


def passive_ioc(case: Case, order: Order) -> str | None:
    """Section 5: a passive order cannot be immediate-or-cancel."""
    return "passive_ioc" if order.peg == "near" and order.new.tif == "ioc" else None


TERMS = replace(
    POSIT, parts=(ProRataAlerts, ProRata), must_refuse=(*POSIT.must_refuse, passive_ioc)
)
