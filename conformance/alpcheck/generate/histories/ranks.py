"""An order's place in its queue, shown by rivals that differ from it in one thing."""

from functools import partial
from typing import Any

from alpcheck.generate.histories.story import BITE, MET, OWNER, RIVAL, Act, Story, Term


def _rival(story: Story, lots: int, ticks: int = 0, **terms: Any) -> None:
    """At the price at which the order's history leaves it, or so many ticks bolder."""
    last = story.ending or story
    price = {"peg": last.terms["peg"], "limit": last.stated(last.terms["limit"])}
    if ticks:
        price = {"peg": None, "limit": story.day.stock.bolder(story.side, last.bound(), ticks)}
    if last.filled > story.filled and story.has("min_qty") and "minimum" not in story.book.bars:
        # The fills that are still to come are for the order itself.
        terms["min_qty"] = (BITE + 1) * story.lot
    story.rivals.append(story.enter(lots, {"client": RIVAL, **price, **terms}))


def _equals(story: Story) -> None:
    """Where size ranks, one of these is its equal whether size means open or ordered."""
    last = story.ending or story
    for lots in sorted({last.open, last.total if story.has("size_priority") else last.open}):
        _rival(story, lots)


def _later(story: Story) -> None:
    for more in (1, 0, -1):
        _rival(story, story.open + more)


def _larger(ticks: int = 0, **terms: Any) -> Act:
    return lambda story: _rival(story, story.total + 9, ticks, **terms)


def _smaller(ticks: int = 0, **terms: Any) -> Act:
    return lambda story: _rival(story, BITE + 2, ticks, **terms)


def _own_neighbours(story: Story) -> None:
    for crossing in (1, 2) if story.coin else (2, 1):
        story.rivals.append(story.enter(5, {**story.terms, "crossing": crossing}))


def _principal(story: Story) -> None:
    if story.coin and "principal" in story.day.offer.tiers:
        story.day.configure(OWNER, tier="principal")
    else:
        story.terms["capacity"] = "principal"


def _tiers(story: Story) -> None:
    """The order's client is in the best tier and the rival in another, or the other way round."""
    best = story.day.offer.profile.settings.tier_priority[0]
    other = story.day.dice.pick([tier for tier in story.day.offer.tiers if tier != best])
    for client, tier in zip((OWNER, RIVAL), (best, other)[:: 1 if story.coin else -1], strict=True):
        story.day.configure(client, tier=tier)


def _broker(story: Story) -> None:
    story.day.configure(OWNER, broker_priority=True)


def _rank(name: str, topics: str, last: Act | None = None, taker: str = "", **more: Any) -> Term:
    def follow(story: Story) -> None:
        """A bite shows who is first, and then all but a lot of the rest shows the whole order."""
        if last:
            last(story)
        lots = story.open + sum(rival.totals[-1] for rival in story.rivals) // story.lot
        client = taker or story.friend
        with story.expecting(*MET):
            if not story.book.once:
                lots -= story.contra(2 * BITE, client=client).totals[-1] // story.lot
            for _ in range(1 + len(story.rivals) if story.order.message.conditional else 1):
                story.contra(lots - 1, client=client)
            story.book.finish(story)

    return Term(name, topics, follow=follow, **{"uses": "foresight", **more})


_AHEAD = "foresight price"
_behind = partial(_rank, "its time, behind others", before=_equals)

RANKS = (
    _rank("its time, ahead of others", "time_priority", meanwhile=_equals),
    # Only a minimum can keep the earlier rivals out of the order's own fills.
    _behind("time_priority min_qty", uses="foresight minimum", bars="entry"),
    _behind("time_priority", unless="min_qty", uses="foresight continuous", bars="entry trade"),
    _behind("time_priority", uses="foresight closing", bars="entry trade"),
    _rank("its size among later orders", "cross", _later, uses=""),
    _rank(
        "its price",
        "price_priority limit",
        _smaller(1),
        meanwhile=_larger(-1),
        uses=f"{_AHEAD} touch",
    ),
    _rank("its agency", "agency_priority", before=_larger(capacity="principal"), bars="entry"),
    _rank("its being principal", "agency_priority", _smaller(), prepare=_principal, uses=""),
    _rank("its tier", "tier_priority", _smaller(), prepare=_tiers, meanwhile=_larger()),
    _rank("its broker priority", "broker_priority", _larger(), OWNER, prepare=_broker, uses=""),
    _rank("its client's orders beside it", "internal_first", _own_neighbours, uses=""),
)
