"""What can happen to an order, and to those beside it, between its arrival and the probe."""

from functools import partial
from typing import Any

from alp_reference import messages as m
from alp_reference.market import LUNCH
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, iso
from alpcheck.generate.histories.books import end_alert, open_alert
from alpcheck.generate.histories.story import (
    BITE,
    FRIEND,
    LOTS,
    MET,
    OWNER,
    RIVAL,
    Act,
    History,
    Story,
)
from alpcheck.generate.histories.ways import status
from alpcheck.generate.moves import OTHER
from alpcheck.generate.opening import add_stock


def in_turn(*acts: Act) -> Act:
    return lambda story: [act(story) for act in acts]


# Fills


def _fill(story: Story) -> None:
    story.take()


def _contra_first(story: Story) -> None:
    story.contra()
    story.filled += BITE


def _fill_at_a_quote(story: Story) -> None:
    story.day.send_quote(None, None)
    story.contra()
    with story.expecting(*MET):
        story.day.quote()
    story.filled += BITE


def _iceberg(story: Story) -> None:
    story.terms["display_qty"] = BITE * story.lot


def _changed_fill(story: Story, *, correct: bool) -> None:
    """Where reports wait for the end of lunch, only a trade made at lunch can be changed."""
    day = story.day
    if day.offer.profile.reports_after_lunch:
        day.jump(LUNCH[0] + MINUTE)
    pair = story.order.message.id, story.take().message.id
    buy, sell = pair if story.side == "buy" else pair[::-1]
    if correct and day.offer.profile.corrections:
        day.inputs.append(m.Correct(day.stamp(), buy, sell, story.lot, decimal(story.price(0))))
    else:
        day.inputs.append(m.Bust(day.stamp(), buy, sell))


def _exchange_fill(story: Story) -> None:
    day, price = story.day, decimal(story.price(0, "near"))
    with story.expecting(m.Filled):
        day.inputs.append(m.ExchangeFill(day.stamp(), story.order.message.id, story.lot, price))
    story.filled += 1


# Amendments


def amend(story: Story, lots: int = 0, ticks: int = 0, *, surely: bool = True) -> None:
    with story.expecting(m.Amended, *() if surely else (m.Refused,)):
        story.amend(
            story.new_total(lots) if lots else None, story.new_limit(ticks) if ticks else None
        )


def _away_and_back(story: Story) -> None:
    back, away = story.new_limit(1), story.price(-2 - len(story.order.limits), "near")
    story.amend(limit=away)
    with story.expecting(m.Amended):
        story.amend(limit=back)


def _nearly_gone_and_back(story: Story) -> None:
    """What an engine works out from the last lot, such as a display, may not stick."""
    amend(story, lots=1)
    story.take(story.open - 1)
    amend(story, lots=LOTS - 12)


def _off_the_tick(story: Story) -> None:
    story.go_between_ticks()
    amend(story, ticks=1)


def _refused(story: Story, total: int) -> None:
    """Neither its total, nor its limit, nor its time may stick."""
    limit = story.terms["limit"] and story.order.message.tif != "close" and story.new_limit(2)
    with story.expecting(m.Refused):
        story.day.amend(story.order, qty=total * story.lot, limit=limit or None)


def _cap(story: Story) -> None:
    story.day.configure(OWNER, max_qty=(story.total + 10) * story.lot)


def _id_used_again(story: Story) -> None:
    side = story.side if story.coin else OTHER[story.side]
    terms = {"id": story.order.message.id, "client": RIVAL, "peg": "far"}
    with story.expecting(m.Rejected, m.Cancelled):
        story.day.order(side, 1, terms, plain=True)


# Other orders


def _neighbour(story: Story, client: str = RIVAL, **terms: Any) -> None:
    """An order on other terms comes and goes beside it."""
    sent = story.enter(BITE + 2, {"client": client, "peg": "mid", **terms})
    if "expire" in terms:
        story.day.wait(story.day.now + 2 * SECOND)
    else:
        story.day.cancel(sent)


def _neighbour_expires(story: Story) -> None:
    _neighbour(story, expire=iso(story.day.midnight + story.day.now + SECOND))


def _neighbour_fills(story: Story) -> None:
    sent = story.enter(BITE, {"client": OWNER, "peg": "far"})
    story.contra(peg="near")
    story.day.cancel(sent)


def _killed(story: Story) -> None:
    """An engine that tries a fill-or-kill order and rolls it back must restore every term."""
    story.contra(story.open + 200, tif="fok")


def _second_stock(story: Story) -> None:
    if len(story.day.stocks) == 1:
        add_stock(story.day)


def _elsewhere(story: Story) -> None:
    day, stock = story.day, story.day.stock
    day.stock = day.stocks[1]
    for side, client in ((OTHER[story.side], FRIEND), (story.side, OWNER)):
        day.order(side, BITE, {"client": client, "peg": "far"}, plain=True)
    day.quote()
    if story.has("halt"):
        status("halted", "trading")(story)
    day.stock = stock


def _flagged(story: Story) -> None:
    story.terms.update(story.day.offer.profile.meets_conditional)


def _invitation(story: Story) -> None:
    story.forbid(**{"peg": "mid", **story.day.offer.profile.conditional, "conditional": True})


def _firm_up(story: Story) -> None:
    """The order answers the invitation of a conditional order that had none of its terms."""
    day, both = story.day, {"peg": "mid", **story.day.offer.profile.conditional}
    first = day.order(story.side, 5, {**both, "client": OWNER, "conditional": True}, plain=True)
    day.cancel(story.contra(**both, conditional=True))
    story.terms.update(firm_up=first.message.id, source=first.message.source)


def _alert_cross(story: Story) -> None:
    """A resting order may join it."""
    open_alert(story)
    story.day.order(story.side, 2 * BITE, {"client": RIVAL, "peg": "mid", "alert": "a1"})
    story.contra(3 * BITE, peg="mid", alert="a1")
    end_alert(story)


def starts(time: int) -> Act:
    def prepare(story: Story) -> None:
        story.day.now = min(story.day.now, time)

    return prepare


morning = starts(LUNCH[0] - 5 * MINUTE)
_increase, _decrease = partial(amend, lots=2), partial(amend, lots=-2)
_bolder, _weaker = partial(amend, ticks=1), partial(amend, ticks=-1)

FILL = History("a part fill", "", _fill, uses="trade")

AMENDMENTS = (
    History("an increase", "amend", _increase, uses="resize"),
    History("a decrease", "amend", _decrease, uses="resize"),
    History("a bolder limit", "amend limit", _bolder, uses="price"),
    History("a weaker limit", "amend limit", _weaker, uses="price"),
    History(
        "a new limit and total",
        "amend limit",
        lambda story: amend(story, 2 if story.coin else -2, 1),
        uses="resize price",
    ),
    History("a decrease and an increase", "amend", in_turn(_decrease, _increase), uses="resize"),
)

PASTS = (
    History("nothing"),
    FILL,
    *AMENDMENTS,
    History(
        "a last lot and an increase",
        "amend",
        _nearly_gone_and_back,
        uses="trade resize",
        bars="minimum foresight",
    ),
    History("two fills", "", in_turn(_fill, _fill), uses="trade"),
    History("a fill on arrival", before=_contra_first, uses="trade entry"),
    History("a fill at a quote", "quote", _fill_at_a_quote, uses="trade quote price"),
    History(
        "a refill", "iceberg", _fill, prepare=_iceberg, uses="trade continuous", bars="minimum"
    ),
    History(
        "a bust",
        "trade_change",
        partial(_changed_fill, correct=False),
        prepare=morning,
        uses="trade",
    ),
    History(
        "a correction",
        "trade_change",
        partial(_changed_fill, correct=True),
        prepare=morning,
        uses="trade",
    ),
    History("a fill on the exchange", "routing", _exchange_fill, uses="routed trade"),
    History("a limit away and back", "amend limit", _away_and_back, uses="price"),
    History("a limit off the tick", "amend limit tick", _off_the_tick, uses="price"),
    History(
        "a refused amendment",
        "amend",
        in_turn(_fill, lambda story: _refused(story, story.filled)),
        uses="trade resize",
    ),
    History(
        "an amendment over the maximum",
        "amend max_size",
        lambda story: _refused(story, story.total + 40),
        prepare=_cap,
        uses="resize",
    ),
    History("its id used again", "ids", _id_used_again),
    History("a neighbour's cancel", "cancel", _neighbour, uses="company"),
    History(
        "its client's other order", "cancel", partial(_neighbour, client=OWNER), uses="company"
    ),
    History("a neighbour's expiry", "expire", _neighbour_expires, uses="clock continuous"),
    History("a neighbour's fill", "", _neighbour_fills, uses="trade price"),
    History("a killed fill-or-kill", "fok", _killed, uses="immediate"),
    History("trading in another stock", "", _elsewhere, prepare=_second_stock),
    History("an invitation", "invitation", _invitation, prepare=_flagged, uses="continuous"),
    History("a firm-up", "invitation", before=_firm_up, uses="clock continuous entry"),
    History("an Alert cross", "alert_count", _alert_cross, uses="clock continuous"),
)
