"""Who may trade with whom, and settings that change while orders rest."""

from alp_reference.messages import Client
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme


def _avoid_tiers(day: Day) -> None:
    for _ in range(day.dice.between(1, 3)):
        tiers = {day.clients[day.anyone()].tier or "" for _ in range(day.dice.between(1, 3))}
        day.configure(day.anyone(), avoid_tiers=tuple(sorted(tiers)))


def _avoid_principals(day: Day) -> None:
    for _ in range(3):
        day.configure(day.anyone(), avoid_tiers=("principal",))


def _marked_principal(day: Day, terms: Terms) -> None:
    terms["capacity"] = "principal"


def _avoid_clients(day: Day) -> None:
    for _ in range(day.dice.between(1, 3)):
        side = day.dice.pick(SIDES)
        client = day.dice.pick(day.traders[side])
        names = {day.dice.pick(day.traders[OTHER[side]]) for _ in range(2)} - {client}
        day.configure(client, avoid_clients=tuple(sorted(names)))


def _bar(day: Day) -> None:
    day.configure(day.anyone(), **day.dice.pick(({"qualified": False}, {"opted_out": True})))


def _few_clients(day: Day) -> None:
    """The same two or three clients buy and sell."""
    names = tuple(day.clients)[: day.dice.between(2, 3)]
    day.traders = {"buy": names, "sell": names}
    for name in names:
        if day.offer.profile.self_match and day.dice.chance(0.5):
            day.configure(name, self_match=day.dice.pick(day.offer.profile.self_match))


def _broker_priority(day: Day) -> None:
    _few_clients(day)
    for name in day.traders["buy"][: day.dice.between(1, 2)]:
        day.configure(name, broker_priority=True)


def _defaults(day: Day) -> None:
    for _ in range(3):
        client = day.anyone()
        day.configure(client, default_peg=day.dice.pick(("mid", "near", "far")))
        if day.offer.profile.default_minimum and day.dice.chance(0.6):
            day.configure(client, default_min_qty=day.size() * day.stock.lot)


def _override(day: Day, terms: Terms) -> None:
    client = day.clients.get(terms["client"])
    if client and client.default_min_qty:
        terms.setdefault("min_qty", day.dice.pick((0, day.stock.lot)))


def _update(day: Day) -> None:
    """Change the settings of a client that probably has an order resting."""
    dice, topics = day.dice, day.offer.topics
    name = day.recent().message.client
    if name not in day.clients:
        return
    client, tier = day.clients[name], dice.pick(day.offer.tiers)
    changes: list[Terms] = [
        {"tier": tier},
        {"avoid_tiers": () if client.avoid_tiers else (tier,)},
        {"opted_out": not client.opted_out},
        {"qualified": not client.qualified},
    ]
    if "exclusion" in topics:
        changes.append({"avoid_clients": tuple({day.anyone()} - {name})})
    if "broker_priority" in topics:
        changes.append({"broker_priority": not client.broker_priority})
    if "defaults" in topics:
        changes.append({"default_peg": dice.pick(("mid", "near", "far"))})
    if "max_size" in topics:
        changes.append({"max_qty": day.size() * day.stock.lot})
    if day.offer.profile.self_match:
        changes.append({"self_match": dice.pick(day.offer.profile.self_match)})
    day.configure(name, **dice.pick(changes))


def _withdrawn(day: Day) -> None:
    """A client with an order resting opts out or ceases to qualify, and then comes back."""
    side = day.dice.pick(SIDES)
    order = day.order(side, day.size(), priced_at(day, side, "mid"))
    setting, barred = day.dice.pick((("opted_out", True), ("qualified", False)))
    day.configure(order.message.client, **{setting: barred})
    moves.take(day, [order])
    day.configure(order.message.client, **{setting: not barred})


def _retier(day: Day) -> None:
    """A client with a resting order moves into, or out of, a tier that the contra avoids."""
    dice, side = day.dice, day.dice.pick(SIDES)
    mover, chooser = dice.pick(day.traders[side]), dice.pick(day.traders[OTHER[side]])
    old = day.clients[mover].tier
    tier = dice.pick([each for each in day.offer.tiers if each != old])
    day.configure(chooser, avoid_tiers=(dice.pick((tier, tier, tier, old)),))
    day.order(side, day.size(), {**priced_at(day, side, "mid"), "client": mover})
    early = dice.chance(0.75)
    if early:
        day.configure(mover, tier=tier)
    day.order(OTHER[side], day.size(), {**priced_at(day, OTHER[side], "far"), "client": chooser})
    if not early:
        day.configure(mover, tier=tier)


def _newcomer(day: Day) -> None:
    name, side = f"N{len(day.clients)}", day.dice.pick(SIDES)
    day.clients[name] = Client(name)
    day.configure(name, tier=day.dice.pick(day.offer.tiers))
    day.traders[side] += (name,)
    moves.take(day, [day.order(side, day.size(), {"peg": "mid", "client": name})])


THEMES = (
    Theme("counterparty", _avoid_tiers, weight=4),
    Theme("principal_tier", _avoid_principals, _marked_principal, weight=1),
    Theme("exclusion", _avoid_clients, weight=3),
    Theme("qualified opt_out", _bar),
    Theme("cross self_match self_match_default self_match_action", _few_clients, weight=3),
    Theme("broker_priority", _broker_priority, weight=4),
    Theme("defaults", _defaults, _override, rate=0.3),
    Theme(
        "client_update",
        episodes=(_retier, _retier, _retier, _withdrawn, _withdrawn, moves.queue, _newcomer),
        twists=(_update,),
        weight=7,
    ),
)
