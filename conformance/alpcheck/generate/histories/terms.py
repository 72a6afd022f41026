"""The terms of an order and of its client, each with the contra that it alone forbids."""

from functools import partial
from typing import Any

from alp_reference.messages import Amended, Refused
from alp_reference.prices import decimal
from alpcheck.generate.histories.story import BITE, FRIEND, OWNER, STRANGER, Act, Story, Term

# Price


def _limited(story: Story) -> bool:
    return story.at_midpoint and story.bound() == story.terms["limit"]


def _past_its_price(story: Story) -> None:
    """A contra one step out of reach. Where only the midpoint trades, that is moved instead."""
    bound = story.bound()
    past = bound + story.step() * (1 if story.side == "buy" else -1)
    if not _limited(story):
        story.forbid(peg=None, limit=past)
    elif story.waiting is None:
        story.centre_on(past)
        story.forbid(peg="mid")
        story.centre_on(bound)


def at_its_price(story: Story) -> None:
    """The contra that every term only just permits."""
    if _limited(story):
        story.centre_on(story.bound())
    if _limited(story) or story.book.at_midpoint or story.has("midpoint_only"):
        story.take(story.least, peg="mid")
    else:
        story.take(story.least, peg=None, limit=story.bound())


def _quote_moves(story: Story) -> None:
    story.shift(2 if story.coin else -1)
    _past_its_price(story)
    at_its_price(story)


def _price(name: str, topics: str, peg: str | None, ticks: int | None, uses: str = "") -> Term:
    def prepare(story: Story) -> None:
        story.terms.update(peg=peg, limit=None if ticks is None else story.price(ticks))

    return _priced(name, topics, prepare, uses, peg or ("" if ticks else "market"))


def _priced(name: str, topics: str, prepare: Act, uses: str, priced: str) -> Term:
    probes: dict[str, Any] = {"forbid": _past_its_price, "follow": _quote_moves}
    return Term(
        name, topics, slot="price", uses=f"price {uses}", priced=priced, prepare=prepare, **probes
    )


def _between_ticks(story: Story) -> None:
    story.terms.update(peg=None, limit=story.price(1))
    story.go_between_ticks()


def _offset(story: Story) -> None:
    tick = story.day.stock.tick(story.price(0))
    story.terms.update(peg="mid", limit=None, peg_offset=decimal(tick if story.coin else -tick))


def _default_peg(story: Story) -> None:
    story.terms.update(peg="mid", limit=None)
    story.day.configure(OWNER, default_peg="mid")


# Size


def _minimum(story: Story, shares_under: int = 0, **options: bool) -> None:
    story.terms.update(min_qty=BITE * story.lot - shares_under, **options)


def _too_small(story: Story) -> None:
    """Two of them would be enough, if they could be added together."""
    alone = story.has("aggregation") and not story.terms.get("min_qty_per_contra")
    first = None if alone or story.waiting is not None else story.contra(1)
    story.forbid(BITE - 1)
    if first and first.message.tif == "day":
        story.day.cancel(first)
    if story.has("iceberg") and story.book.name != "closing":
        story.forbid(
            3 * BITE,
            display_qty=story.lot,
            conditional=False,
            **story.day.offer.profile.meets_conditional,
        )


def _default_minimum(story: Story, *, overridden: bool = False) -> None:
    story.day.configure(OWNER, default_min_qty=BITE * story.lot)
    if overridden:
        story.terms["min_qty"], story.least = 0, 1


def _smallest(story: Story) -> None:
    story.least = 1


def _display(story: Story) -> None:
    story.terms["display_qty"] = BITE * story.lot


def _odd_part(story: Story) -> None:
    story.terms["qty"] = story.total * story.lot + story.lot // 2


def _maximum(story: Story) -> None:
    story.day.configure(OWNER, max_qty=(story.total + 20) * story.lot)


def _up_to_the_maximum(story: Story) -> None:
    most = story.day.clients[OWNER].max_qty or 0
    for qty, answer in ((most + story.lot, Refused), (most, Amended)):
        with story.expecting(answer):
            story.day.amend(story.order, qty=qty)
    story.total = most // story.lot


def _short(story: Story) -> None:
    if story.side == "sell":
        story.terms["side"] = "short_sell"


def _size(name: str, topics: str, prepare: Act, **more: Any) -> Term:
    return Term(name, topics, slot="size", prepare=prepare, **more)


# Counterparties


def _choice(name: str, topics: str, client: str, setting: str, value: Any, **terms: Any) -> Term:
    """A setting that keeps the stranger away. It may come late, and is lifted at the end."""

    def choose(story: Story) -> None:
        clients = story.day.clients
        chosen = (clients[value].tier or "",) if value in clients else value
        story.day.configure(client, **{setting: (value,) if "clients" in setting else chosen})

    def late(story: Story) -> bool:
        return story.coin and story.has("client_update")

    def prepare(story: Story) -> None:
        story.terms.update(terms)
        if not late(story):
            choose(story)

    def meanwhile(story: Story) -> None:
        if late(story):
            choose(story)

    def lift(story: Story) -> None:
        if story.has("client_update"):
            story.day.configure(client, **{setting: () if "avoid" in setting else not value})
            story.contra(client=STRANGER)
            story.filled += BITE

    return Term(
        name,
        topics,
        slot="party",
        # Some readings let the stranger trade, which must not be the end of the order.
        uses="trade" if terms else "",
        prepare=prepare,
        meanwhile=meanwhile,
        forbid=lambda story: story.forbid(client=STRANGER),
        follow=lift,
    )


def _self_match(setting: str | None, topics: str) -> Term:
    """Its client's own contra comes last, since prevention may cancel either order."""

    def prepare(story: Story) -> None:
        story.day.configure(OWNER, self_match=setting)
        if setting == "only":
            story.friend = OWNER

    def own_contra(story: Story) -> None:
        story.forbid(client=FRIEND if setting == "only" else OWNER, peg="far")

    probe: dict[str, Any] = {"forbid" if setting == "only" else "follow": own_contra}
    name = f"self-match: {setting or 'the default'}"
    slot = "party" if setting == "only" else "end"
    return Term(name, topics, slot=slot, uses="own", bars="own", prepare=prepare, **probe)


def self_match_terms(settings: tuple[str, ...]) -> list[Term]:
    return [_self_match(setting, "cross") for setting in (None, *dict.fromkeys(settings))]


_LEAST: dict[str, Any] = {"forbid": _too_small, "uses": "minimum"}

TERMS = (
    _price("a limit", "limit", None, 1),
    _price("a limit beyond the quote", "limit", None, 7, "touch"),
    _priced("a limit between ticks", "limit tick", _between_ticks, "", ""),
    _price("no limit or peg", "", None, None, "touch"),
    _price("a near peg", "peg", "near", None, "away"),
    _price("a midpoint peg", "peg", "mid", None),
    _price("a far peg", "peg", "far", None, "touch"),
    _price("a peg with a limit", "peg limit", "mid", 1),
    _priced("a peg's offset", "peg peg_offset", _offset, "continuous", "mid"),
    _priced("a default peg", "peg defaults", _default_peg, "", "mid"),
    _size("no minimum", "", _smallest, bars="minimum"),
    _size("a minimum", "min_qty", _minimum, **_LEAST),
    _size("a minimum off the lot", "min_qty", lambda s: _minimum(s, s.lot - 1), **_LEAST),
    _size(
        "a minimum for each contra",
        "per_contra",
        partial(_minimum, min_qty_per_contra=True),
        **_LEAST,
    ),
    _size("a default minimum", "min_qty per_contra defaults", _default_minimum, **_LEAST),
    _size(
        "a default minimum overridden",
        "min_qty per_contra defaults",
        partial(_default_minimum, overridden=True),
        bars="minimum",
    ),
    _size(
        "a display size",
        "iceberg",
        _display,
        follow=lambda s: s.take(2 * BITE + 1),
        uses="continuous",
        bars="minimum",
    ),
    _size("an odd part", "odd_part|mixed_lot", _odd_part, bars="resize"),
    _size(
        "a maximum size", "max_size amend", _maximum, follow=_up_to_the_maximum, uses="trade resize"
    ),
    _size("a short sale", "accept", _short, unless="short_sale"),
    _choice("a tier that it avoids", "counterparty", OWNER, "avoid_tiers", STRANGER),
    _choice("a tier that is avoided", "counterparty", STRANGER, "avoid_tiers", OWNER),
    _choice("a client that it excludes", "exclusion", OWNER, "avoid_clients", STRANGER),
    _choice("a client that excludes it", "exclusion", STRANGER, "avoid_clients", OWNER),
    _choice(
        "principal flow that is avoided",
        "principal_tier",
        STRANGER,
        "avoid_tiers",
        ("principal",),
        capacity="principal",
    ),
    _choice("a contra that opted out", "opt_out", STRANGER, "opted_out", True),
    _choice("an unqualified contra", "qualified", STRANGER, "qualified", False),
)
