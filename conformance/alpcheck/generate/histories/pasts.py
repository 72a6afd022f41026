"""What can happen to an order, or around it, between its arrival and the probe."""

from functools import partial
from typing import Any

from alp_reference import messages as m
from alp_reference.market import LUNCH, MORNING
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, iso
from alpcheck.generate.histories.books import end_alert, open_alert
from alpcheck.generate.histories.story import BITE, FRIEND, MET, OWNER, RIVAL, Act, History, Story
from alpcheck.generate.histories.ways import WAYS, status, suspend
from alpcheck.generate.moves import OTHER
from alpcheck.generate.opening import add_stock


def _in_turn(*acts: Act) -> Act:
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


def _amend(story: Story, lots: int = 0, ticks: int = 0, *, surely: bool = True) -> None:
    with story.expecting(m.Amended, *() if surely else (m.Refused,)):
        story.amend(
            story.new_total(lots) if lots else None, story.new_limit(ticks) if ticks else None
        )


def _away_and_back(story: Story) -> None:
    back, away = story.new_limit(1), story.price(-2 - len(story.order.limits), "near")
    story.amend(limit=away)
    with story.expecting(m.Amended):
        story.amend(limit=back)


def _off_the_tick(story: Story) -> None:
    limit, nudge = story.new_limit(1), 10 if story.side == "buy" else -10
    with story.expecting(m.Amended):
        story.day.amend(story.order, limit=limit + nudge)
    story.terms["limit"] = limit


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


# The market, the clock and the clients


def _no_quote(story: Story) -> None:
    story.day.send_quote(None, None)


def _crossed(story: Story) -> None:
    story.day.send_quote(story.day.stock.ask, story.day.stock.bid)


def _requote(story: Story) -> None:
    story.day.quote()


def _there_and_back(story: Story, ticks: int) -> None:
    story.shift(ticks)
    story.shift(-ticks)


def _starts(time: int) -> Act:
    def prepare(story: Story) -> None:
        story.day.now = min(story.day.now, time)

    return prepare


def _until(time: int) -> Act:
    def wait(story: Story) -> None:
        if story.day.now < time:
            story.day.wait(time)

    return wait


def _closing_price(story: Story) -> None:
    day = story.day
    day.inputs.append(m.ClosingPrice(day.stamp(), day.stock.symbol, decimal(story.price(1))))


def _new_tier(story: Story, client: str) -> None:
    """Into a tier that no one avoids. If there is none, into another and back."""
    day = story.day
    was, taken = day.clients[client].tier, {each.tier for each in day.clients.values()}
    free = [tier for tier in day.offer.tiers if tier not in ("principal", *taken)]
    others = [tier for tier in day.offer.tiers if tier != was]
    day.configure(client, tier=day.dice.pick(free or others or [was]))
    if not free:
        day.configure(client, tier=was)


def _new_defaults(story: Story) -> None:
    """They are for later orders only."""
    day, was = story.day, story.day.clients[OWNER]
    least = {"default_min_qty": 9 * story.lot} if day.offer.profile.default_minimum else {}
    day.configure(OWNER, default_peg="near" if was.default_peg else "mid", **least)


def _rival_leaves(story: Story) -> None:
    day = story.day
    day.clients["E"] = m.Client("E", day.clients[OWNER].tier)
    day.configure("E")
    story.enter(BITE, {"client": "E", "peg": "mid"})
    day.configure("E", opted_out=True)


_increase, _decrease = partial(_amend, lots=2), partial(_amend, lots=-2)
_bolder, _weaker = partial(_amend, ticks=1), partial(_amend, ticks=-1)
_maybe = partial(_amend, lots=-1, surely=False)
_halt, _resume = status("halted"), status("trading")
_morning, _lunch = _starts(LUNCH[0] - 5 * MINUTE), _until(LUNCH[0] + 9 * MINUTE)
_afternoon = _until(LUNCH[1] + MINUTE)
_WAIT = "clock wait"

FILL = History("a part fill", "", _fill, uses="trade")

AMENDMENTS = (
    History("an increase", "amend", _increase, uses="resize"),
    History("a decrease", "amend", _decrease, uses="resize"),
    History("a bolder limit", "amend limit", _bolder, uses="price"),
    History("a weaker limit", "amend limit", _weaker, uses="price"),
    History(
        "a new limit and total",
        "amend limit",
        lambda story: _amend(story, 2 if story.coin else -2, 1),
        uses="resize price",
    ),
    History("a decrease and an increase", "amend", _in_turn(_decrease, _increase), uses="resize"),
)

HISTORIES = (
    History("nothing"),
    FILL,
    *AMENDMENTS,
    History("two fills", "", _in_turn(_fill, _fill), uses="trade"),
    History("a fill on arrival", before=_contra_first, uses="trade entry"),
    History("a fill at a quote", "quote", _fill_at_a_quote, uses="trade quote price"),
    History(
        "a refill", "iceberg", _fill, prepare=_iceberg, uses="trade continuous", bars="minimum"
    ),
    History(
        "a bust",
        "trade_change",
        partial(_changed_fill, correct=False),
        prepare=_morning,
        uses="trade",
    ),
    History(
        "a correction",
        "trade_change",
        partial(_changed_fill, correct=True),
        prepare=_morning,
        uses="trade",
    ),
    History("a fill on the exchange", "routing", _exchange_fill, uses="routed trade"),
    History("a limit away and back", "amend limit", _away_and_back, uses="price"),
    History("a limit off the tick", "amend limit tick", _off_the_tick, uses="price"),
    History(
        "a refused amendment",
        "amend",
        _in_turn(_fill, lambda story: _refused(story, story.filled)),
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
    History("a halt", "halt", _in_turn(_halt, _resume), uses="status"),
    History("a cooling-off", "halt", status("vcm", "trading"), uses="status"),
    History("arrival in a halt", "halt", _resume, before=_halt, uses="status entry"),
    History(
        "an amendment in a halt",
        "halt amend",
        _in_turn(_halt, _maybe, _resume),
        uses="status resize",
    ),
    History(
        "a quote in a halt",
        "halt",
        _in_turn(_halt, lambda story: story.shift(-1), _resume),
        uses="status quote",
    ),
    History("a suspension", "suspension", _in_turn(*suspend()), uses="suspension"),
    History("a quote that moves", "", lambda story: story.shift(-1), uses="quote"),
    History("a quote out of reach", "", partial(_there_and_back, ticks=12), uses="quote"),
    History("a quote through its limit", "", partial(_there_and_back, ticks=-12), uses="quote"),
    History("no quote", "quote", _in_turn(_no_quote, _requote), uses="quote"),
    History("a crossed quote", "quote", _in_turn(_crossed, _requote), uses="quote"),
    History("arrival without a quote", "quote", _requote, before=_no_quote, uses="quote entry"),
    History(
        "an amendment without a quote",
        "quote amend limit",
        _in_turn(_no_quote, _bolder, _requote),
        uses="quote price",
    ),
    History("lunch", "hours", _afternoon, prepare=_morning, uses=_WAIT),
    History(
        "an amendment at lunch",
        "hours amend",
        _in_turn(_lunch, _maybe, _afternoon),
        prepare=_morning,
        uses=f"{_WAIT} resize",
    ),
    History(
        "arrival at lunch",
        "hours",
        _afternoon,
        prepare=_morning,
        before=_lunch,
        uses=f"{_WAIT} entry",
    ),
    History(
        "arrival before the open",
        "hours",
        _until(MORNING[0] + MINUTE),
        prepare=_starts(MORNING[0] - 5 * MINUTE),
        uses=f"{_WAIT} entry",
    ),
    History("the closing price", "closing_price", _closing_price, uses="closing"),
    History(
        "its client's new tier", "client_update", partial(_new_tier, client=OWNER), uses="company"
    ),
    History(
        "a contra's new tier", "client_update", partial(_new_tier, client=FRIEND), uses="company"
    ),
    History("its client's new defaults", "client_update defaults", _new_defaults),
    History("another client's opting out", "client_update opt_out", _rival_leaves, uses="company"),
    *WAYS,
)
