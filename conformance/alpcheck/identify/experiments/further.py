"""The settings of the further books and duties."""

from alp_reference.messages import Alert, Bust, Busted
from alp_reference.times import MINUTE, at, iso
from alpcheck.identify.probe import ASK, MID, SYMBOL, Probe


def conditional_orders(probe: Probe) -> list[str]:
    if "conditional" not in probe.known.features:
        return []
    day = probe.day().order("b1", "A", conditional=True).play()
    return ["from_router" if day.refused() else "at_midpoint"]


def excluded_kinds(probe: Probe) -> list[tuple[str, ...]]:
    if "instrument_kinds" not in probe.known.features:
        return []
    kinds = ("etp", "warrant", "bond")
    return [tuple(k for k in kinds if not probe.day(stock_kind=k).pair().play().traded())]


def trade_changes(probe: Probe) -> list[str]:
    if "trade_changes" not in probe.known.features:
        return []
    day = probe.day().pair().send(Bust, "b1", "s1").play()
    return ["cancel" if day.outputs(Busted) else "until_reported"] * bool(day.traded())


def alerts_at_lunch(probe: Probe) -> list[bool]:
    """They cross at the midpoint alone, which tells them from a pool that is open at lunch."""

    def crosses(limit: int) -> bool:
        day, terms = probe.day(time=at(12, 30)), probe.limited(limit)
        terms["alert"] = "a1"
        day.send(Alert, "a1", SYMBOL, 1, 1, iso(day.now + MINUTE))
        return bool(day.order("b1", "A", **terms).order("s1", "B", **terms).play().traded())

    if "alert" not in probe.known.features:
        return []
    if not crosses(MID) or crosses(ASK):
        return [False]
    open_at_lunch = probe.day(time=at(12, 30)).pair().play().traded()
    return [False, True] if open_at_lunch and probe.known.prices == "midpoint_only" else [True]
