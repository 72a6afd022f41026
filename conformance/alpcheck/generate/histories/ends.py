"""The ways in which an order should still end, or be stopped, whatever has happened to it."""

from functools import partial
from typing import Any

from alp_reference import messages as m
from alp_reference.prices import SCALE
from alp_reference.times import MINUTE, at, iso
from alpcheck.generate.day import MILLISECOND
from alpcheck.generate.histories.story import BITE, MET, OWNER, RIVAL, Act, Story, Term, on_arrival
from alpcheck.generate.histories.ways import status, suspend
from alpcheck.generate.themes.hours import LAST_EDGE

_EXPIRY = at(15)


def _gone(story: Story) -> None:
    """It trades no more, and its id stays used."""
    story.forbid()
    if story.coin and story.has("ids"):
        story.enter(BITE, {"id": story.order.message.id, "client": RIVAL, "peg": "mid"})
    elif story.order.message.qty % story.lot == 0:
        story.amend(story.new_total(1))


def _cancelled(send: Act) -> Act:
    def end(story: Story) -> None:
        with story.expecting(m.Cancelled):
            send(story)
        _gone(story)

    return end


def _forced(story: Story) -> None:
    story.day.force_cancel(story.order)


def _filled(story: Story) -> None:
    story.take(story.open + BITE * (story.way is on_arrival))
    _gone(story)


def _expires(story: Story) -> None:
    story.terms["expire"] = iso(story.day.midnight + _EXPIRY)


def _at_its_expiry(story: Story) -> None:
    with story.expecting(m.Cancelled):
        story.day.jump(_EXPIRY - MILLISECOND)
        story.contra()
        story.day.jump(_EXPIRY)
        story.forbid()


def _at_the_close(story: Story) -> None:
    story.day.wait(at(16) - MINUTE)
    story.day.wait(LAST_EDGE)


def _least(story: Story, **options: bool) -> None:
    story.terms.setdefault("min_qty", BITE * story.lot)
    if story.has("per_contra") and story.terms["min_qty"]:
        story.terms.update(options)


def _under_its_minimum(story: Story) -> None:
    story.take(story.open - BITE + 1)
    story.forbid(1)
    story.contra(BITE - 1)


def _reduced_to_a_remainder(story: Story) -> None:
    with story.expecting(m.Amended, m.Refused):
        story.amend(story.filled + BITE - 1)
    story.forbid(1)
    story.contra(BITE - 1)


def _resized(story: Story, lots: int) -> None:
    with story.expecting(m.Amended, m.Refused):
        story.amend(lots)
    story.contra(lots)


def _over_the_value_cap(story: Story) -> None:
    cap = story.day.offer.profile.settings.max_order_value * SCALE
    _resized(story, cap // (story.lot * story.price(-4, "near")) * 11 // 10 + 1)


def _flag(story: Story) -> None:
    if story.coin:
        story.terms.update(story.day.offer.profile.meets_conditional)


def _conditional_contra(story: Story) -> None:
    story.forbid(**{"peg": "mid", **story.day.offer.profile.conditional, "conditional": True})


def _end(name: str, topics: str, follow: Act, **more: Any) -> Term:
    return Term(name, topics, slot="end", follow=follow, **more)


def _stopped(name: str, topics: str, stop: Act, go: Act, bars: str) -> Term:
    """Crossing stops before the last thing happens, and must stay stopped until it is lifted."""

    def follow(story: Story) -> None:
        with story.expecting(*MET):
            story.contra()
            go(story)
            if story.book.once:
                story.day.quote()

    return Term(name, topics, meanwhile=stop, follow=follow, bars=f"trade way entry {bars}")


def _one_sided(story: Story) -> None:
    stock = story.day.stock
    story.day.send_quote(*((stock.bid, None) if story.coin else (None, stock.ask)))


def _client(**settings: bool) -> Act:
    return _cancelled(lambda story: story.day.configure(OWNER, **settings))


_REMAINDER: dict[str, Any] = {"uses": "trade minimum", "prepare": _least}

ENDS = (
    _end("its cancel", "cancel", _cancelled(lambda story: story.day.cancel(story.order))),
    _end("its total", "", _filled, uses="trade"),
    _end("the operator's cancel", "force_cancel", _cancelled(_forced)),
    _end("its client's opting out", "client_update opt_out", _client(opted_out=True)),
    _end("its client's qualification", "client_update qualified", _client(qualified=False)),
    _end("its expiry", "expire", _at_its_expiry, prepare=_expires, uses="clock wait continuous"),
    _end("the close", "end_of_day", _cancelled(_at_the_close), uses="clock wait"),
    _end("a remainder under its minimum", "min_qty", _under_its_minimum, **_REMAINDER),
    _end(
        "a total that leaves under its minimum",
        "min_qty amend",
        _reduced_to_a_remainder,
        uses="trade minimum resize",
        prepare=_least,
    ),
    _end(
        "cancel below the minimum",
        "per_contra cancel_below_min",
        _under_its_minimum,
        uses="trade minimum",
        prepare=partial(_least, cancel_below_min=True),
    ),
    _end("the cap on value", "max_value amend", _over_the_value_cap, uses="resize"),
    _end(
        "the cap on lots",
        "max_lots amend",
        lambda s: _resized(s, s.day.offer.profile.settings.max_trade_lots + 40),
        uses="resize",
    ),
    _end(
        "its flag for conditional orders",
        "invitation",
        _conditional_contra,
        prepare=_flag,
        uses="continuous",
    ),
    _stopped("a halt", "halt", status("halted"), status("trading"), "status"),
    _stopped("a cooling-off", "halt", status("vcm"), status("trading"), "status"),
    _stopped("a stock's suspension", "suspension", *suspend(pool=False), "suspension"),
    _stopped("the pool's suspension", "suspension", *suspend(pool=True), "suspension"),
    _stopped("a one-sided quote", "quote", _one_sided, lambda s: s.day.quote(), "quote"),
)
