"""Conditional orders, their invitations, and firm-ups in time and late."""

from alp_reference.messages import FirmUpRate
from alp_reference.times import SECOND
from alpcheck.generate import moves
from alpcheck.generate.day import MILLISECOND, Day, Sent
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.sizes import minimum

_TO_FIRM_UP = 2 * SECOND


def _terms(day: Day, side: str) -> Terms:
    """A conditional order: now and then with a limit, and rarely in a form that is refused."""
    dice = day.dice
    price = moves.any_price(day, side) if dice.chance(0.3) else {"peg": "mid"}
    required = {} if dice.chance(0.06) else day.offer.profile.conditional
    terms: Terms = {**price, **required, "conditional": True}
    if dice.chance(0.3):
        terms["min_qty"] = day.size() * day.stock.lot
    return terms


def _contra(day: Day, side: str) -> Sent:
    """Another conditional order, or a firm one that may be flagged to meet them."""
    if day.dice.chance(0.5):
        return day.order(side, day.size(), _terms(day, side))
    flag = day.offer.profile.meets_conditional if day.dice.chance(0.7) else {}
    price = moves.any_price(day, side) if day.dice.chance(0.3) else {"peg": "mid"}
    return day.order(side, day.size(), {**price, **flag})


def _some_conditional(day: Day, terms: Terms) -> None:
    if "firm_up" in terms or "conditional" in terms or terms.get("tif") == "close":
        return
    profile = day.offer.profile
    terms.update(
        day.dice.pick(({**profile.conditional, "conditional": True}, profile.meets_conditional))
    )


def _firm_up(day: Day, conditional: Sent) -> None:
    first = conditional.message
    terms: Terms = {"peg": "mid", "source": first.source}
    if not day.dice.chance(0.1):
        terms["client"] = first.client
    # Without a settable clock, no one can say whether a firm-up was in time.
    if day.offer.sets_clock:
        terms["firm_up"] = first.id
    lots = first.qty // day.stock.lot + day.dice.pick((0, 0, 1, -1))
    day.order(conditional.side, max(lots, 1), terms)


def _invitation(day: Day) -> None:
    """Two orders meet, and their owners answer at once, at the last instant, late or never."""
    dice, side = day.dice, day.dice.pick(SIDES)
    if dice.chance(0.3):
        met = [_contra(day, OTHER[side]), day.order(side, day.size(), _terms(day, side))]
    else:
        met = [day.order(side, day.size(), _terms(day, side)), _contra(day, OTHER[side])]
    invited = day.now
    delay = _TO_FIRM_UP + dice.pick((-SECOND, 0, 0, MILLISECOND, MILLISECOND, SECOND))
    day.jump(invited + delay)
    for sent in met:
        for _ in range(dice.pick((1, 1, 1, 0, 2)) if sent.message.conditional else 0):
            _firm_up(day, sent)
    for sent in met:
        if sent.message.conditional and "firm_up_rate" in day.offer.topics:
            day.inputs.append(FirmUpRate(day.stamp(), sent.message.client))


def _rivals(day: Day) -> None:
    """Several conditional orders wait for one contra."""
    side = day.dice.pick(SIDES)
    for _ in range(day.dice.between(2, 4)):
        terms = _terms(day, side)
        if "conditional_agency" in day.offer.topics and day.dice.chance(0.25):
            terms["capacity"] = "principal"
        day.order(side, day.size(), terms)
    for _ in range(day.dice.between(1, 2)):
        day.twist(0.4)
        _contra(day, OTHER[side])


def _made_marketable(day: Day) -> None:
    """A conditional order is a tick short of the midpoint until the quote comes to it."""
    stock, side = day.stock, day.dice.pick(SIDES)
    limit = stock.bolder(side, stock.landmark(side, "mid"), -1)
    day.order(side, day.size(), {**_terms(day, side), "limit": limit})
    _contra(day, OTHER[side])
    moves.shift_quote(day, -1 if side == "buy" else 1)


def _amended_to_meet(day: Day) -> None:
    """A limit or a minimum keeps two orders apart until one of them, firm or not, is amended."""
    stock, side, lots = day.stock, day.dice.pick(SIDES), day.size() + 1
    profile, mid = day.offer.profile, stock.landmark(side, "mid")
    conditional: Terms = {"peg": "mid", **profile.conditional, "conditional": True}
    firm: Terms = {"peg": "mid", **profile.meets_conditional}
    own, other = day.dice.pick(((conditional, firm), (firm, conditional), (conditional,) * 2))
    if day.dice.chance(0.5):
        order = day.order(side, lots, {**own, "limit": stock.bolder(side, mid, -2)}, plain=True)
        day.order(OTHER[side], lots, other, plain=True)
        day.amend(order, limit=stock.bolder(side, mid, 1))
    else:
        order = day.order(side, lots - 1, own, plain=True)
        day.order(OTHER[side], lots, {**other, "min_qty": lots * stock.lot}, plain=True)
        day.amend(order, qty=lots * stock.lot)


def _flagged_queue(day: Day) -> None:
    """Firm orders rank as usual, whether or not they are flagged to meet conditional ones."""
    side, flag = day.dice.pick(SIDES), day.offer.profile.meets_conditional
    waiting = [
        day.order(side, day.size() + more, {"peg": "mid", **day.dice.pick((flag, {}))}, plain=True)
        for more in (0, 1, day.dice.between(0, 2))
    ]
    moves.take(day, waiting)


def _conditional_minimum(day: Day, terms: Terms) -> None:
    day.dice.pick((_some_conditional, _some_conditional, minimum))(day, terms)


THEMES = (
    Theme("flagged", episodes=(_flagged_queue,), weight=3),
    Theme(
        "invitation conditional_firm invitation_private firm_up firm_up_rate flagged router_only",
        episodes=(_invitation,),
        weight=8,
    ),
    Theme(
        "invitation conditional_priority conditional_agency",
        flavour=_conditional_minimum,
        episodes=(_rivals, _rivals, _made_marketable, _amended_to_meet, moves.crowd),
        weight=5,
    ),
)
