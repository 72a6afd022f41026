"""Draw a contest: a scene in some book, stock and hour, and one trait in which two seats differ."""

from dataclasses import dataclass

from alp_reference.messages import Client
from alp_reference.prices import SCALE
from alp_reference.times import SECOND, at
from alpcheck.generate.contests import scenes
from alpcheck.generate.contests.scenes import Entry, Scene
from alpcheck.generate.day import MILLISECOND, Day, Offer
from alpcheck.generate.dice import Dice, shuffled
from alpcheck.generate.histories.books import BOOKS
from alpcheck.generate.histories.story import Book
from alpcheck.generate.opening import blank_day

HOUSE = "principal"
# Only a draw owes these no heed: a queue may go by arrival, and break a tie by id.
OF_A_DRAW = ("arrival", "id")

_LOTS = (2, 2, 3, 5, 10, 10, 20, 50, 100, 400, 1_000, 5_000)
_MOST_SHARES, _MOST_VALUE = 2_000_000, 200_000_000
# What a long day takes at most.
_ROOM = 100 * SECOND


@dataclass(frozen=True, kw_only=True, eq=False)
class Contest:
    # The facts of the day, with nothing sent.
    day: Day
    book: Book
    scene: Scene
    trait: str
    entries: list[Entry]
    clients: dict[str, Client]
    # What keeps the orders apart until all have come, and how many come before it begins.
    pause: str | None
    pause_at: int


def draw_contest(dice: Dice, offer: Offer) -> Contest:
    day = _setting(dice, offer)
    books = [book for book in BOOKS if book.suits(offer)] or [BOOKS[0]]
    book = books[0] if dice.chance(0.4) else dice.pick(books)
    shared = offer.profile.settings.pro_rata and book.name in ("continuous", "alert")
    scene = dice.pick(_scenes(offer, book, shared=shared))
    traits = ["tier"] * 4 * (len(offer.tiers) > 1) + ["client"] * 3
    if scene is not scenes.CROWD:
        traits.append("capacity")
    if shared and scene.alike:
        traits += ["arrival"] * 4 + ["id"]
    trait = dice.pick(traits)
    entries = scene.entries(day, dice.pick(("buy", "sell")), min(dice.pick(_LOTS), _most(day)))
    pause = _pause(day, book, trait, needed=scene is scenes.BLOCKED)
    if pause == "lunch":
        day.now = at(12, 30)
    if book.name == "closing":
        day.stock.previous_close = day.stock.bid
    if book.name == "continuous" and not pause and dice.chance(0.25):
        last = entries[-1]
        if last.seat in scenes.CONTRAS or not scene.alike:
            entries[-1] = last._replace(terms=last.terms | {"tif": "ioc"})
    # A pause may rightly cancel the orders before it or refuse those in it, so two that are to
    # differ in arrival alone come on the same side of it.
    early = entries if trait == "arrival" else entries[:2]
    return Contest(
        day=day,
        book=book,
        scene=scene,
        trait=trait,
        entries=entries,
        clients=_clients(day, scene, trait, entries),
        pause=pause,
        pause_at=dice.pick((0, 0, sum(each.side == entries[0].side for each in early))),
    )


def _setting(dice: Dice, offer: Offer) -> Day:
    day = blank_day(dice, offer)
    stock = day.stock = dice.pick(day.stocks)
    day.stocks, day.ordinary = [stock], True
    stock.centre(stock.bid, dice.between(0, 4), dice.between(1, 4))
    if offer.profile.settings.day_range:
        stock.traded = stock.step(stock.bid, -9), stock.step(stock.ask, 9)
    if offer.sets_clock:
        start, end = dice.pick(offer.profile.settings.windows()["full"])
        last = max(0, end - start - _ROOM) // SECOND
        seconds = dice.pick((0, last)) if dice.chance(0.15) else dice.between(0, last)
        day.now, day.pace = start + seconds * SECOND, 20 * MILLISECOND
    return day


def _most(day: Day) -> int:
    """The most lots for a rival, given that another order may be four times its size."""
    cap = day.offer.profile.settings.max_order_value // 2 or _MOST_VALUE
    return max(
        2, min(_MOST_SHARES, min(cap, _MOST_VALUE) * SCALE // day.stock.ask) // day.stock.lot
    )


def _scenes(offer: Offer, book: Book, *, shared: bool) -> list[Scene]:
    if book.name in ("conditional", "closing"):
        return [scenes.QUEUE]
    if shared:
        suited = [scene for scene in scenes.PRO_RATA if scene.topic in offer.topics]
        return [*suited, *suited[:2], scenes.CROWD]
    prices = 6 if "trade_price" in offer.topics else 1
    refills = "iceberg" in offer.topics and book.name == "continuous"
    return (
        [scenes.PRICE] * prices + [scenes.CROWD] * 2 + [scenes.QUEUE] + [scenes.REFILLS] * refills
    )


def _pause(day: Day, book: Book, trait: str, *, needed: bool) -> str | None:
    if book.name != "continuous" or not (needed or day.dice.chance(0.35)):
        return None
    pauses = [
        "quote",
        "quote",
        *(each for each in ("halt", "suspension") if each in day.offer.topics),
    ]
    # A long day, which a test of arrival may need, has only one lunch.
    if day.offer.sets_clock and trait != "arrival":
        pauses.append("lunch")
    return day.dice.pick(pauses)


def _clients(day: Day, scene: Scene, trait: str, entries: list[Entry]) -> dict[str, Client]:
    """Each seat's client. Seats `x` and `y` differ in tier only if that is the trait."""
    dice, offer, settings = day.dice, day.offer, day.offer.profile.settings
    ordinary = [tier for tier in offer.tiers if tier != HOUSE] or list(offer.tiers)
    seats = sorted({entry.seat for entry in entries} | {"c"}, reverse=True)
    tiers = {seat: dice.pick(ordinary) for seat in seats}
    tiers["y"] = tiers["x"]
    if trait == "tier":
        # In a crowd, a priority that the guideline grants can leave its holder worse off.
        unranked = [tier for tier in ordinary if tier not in settings.tier_priority]
        choices = unranked if scene is scenes.CROWD else offer.tiers
        if len(choices) > 1:
            tiers["x"], tiers["y"], *_ = shuffled(dice, choices)
    names = shuffled(dice, "ABCDEFGH"[: max(6, len(seats))])
    clients = {seat: Client(name, tiers[seat]) for seat, name in zip(seats, names, strict=False)}
    if scene is scenes.CROWD and offer.profile.self_match and dice.chance(0.5):
        elected = dice.pick(offer.profile.self_match)
        clients |= {s: Client(clients[s].id, tiers[s], self_match=elected) for s in "xy"}
    if scene is scenes.BLOCKED and not any("min_qty" in entry.terms for entry in entries):
        name, tier, avoided = clients[scenes.ODD_ONE].id, tiers[scenes.ODD_ONE], dice.pick("cd")
        if "client" in settings.counterparties:
            clients[scenes.ODD_ONE] = Client(name, tier, avoid_clients=(clients[avoided].id,))
        elif "tier" in settings.counterparties:
            clients[scenes.ODD_ONE] = Client(name, tier, avoid_tiers=(tiers[avoided],))
    return clients
