"""Tests that an engine's order of service is random, which no single step can show.

Within a draw the rules cannot tell the orders apart, so under a fair engine each is as likely as
any other to hold each fill. For every suspicion, such as "the earliest order does best", we bet
part of a stake of 1 on it at fair odds, draw after draw. Against a fair engine the stake is a
martingale, so by Ville's inequality it ever reaches 1/a with probability at most a. The
suspicions' values of a add up to no more than `FALSE_ALARMS`, however many draws and clients.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle
from math import log

from alp_reference.messages import Client, Input, Instrument, New, Quote, Reset, Side
from alp_reference.times import SECOND, instant, iso
from alp_specs.catalogue import rulebook
from alp_specs.judge.findings import Finding
from alp_specs.judge.prorata.draws import LARGE, Draw
from alp_specs.rules.pro_rata import stake_after

__all__ = [
    "ENOUGH",
    "FALSE_ALARMS",
    "ROUNDS",
    "Draw",
    "check",
    "check_prices",
    "merge",
    "probe",
    "warning",
]

FALSE_ALARMS = 1e-6
"""The chance, at most, that one call of `check` fails a fair engine."""

ENOUGH = 30
"""With fewer draws between two orders, not even total favour could be shown."""

ROUNDS = 60
"""Days in a probe, with six draws in each."""

_STAKES = (0.15, 0.3, 0.6, 0.99)  # the part that is bet; the boldest is for total favour
# A favour may hold in only some draws, so each suspicion is also tried on each of these parts.
_PARTS = {
    "buy": " among buys",
    "sell": " among sells",
    "minimum": " between minimums",
    "leftover": " for leftovers",
    "donor": " for who gives toward a minimum",
    "morning": " in the morning",
    "afternoon": " in the afternoon",
    "alert": " in Alert crosses",
    "large": f" between orders worth HKD {LARGE:,} or more",
}
_POSITIONS: dict[str, Callable[[Draw], int]] = {
    "The earliest order": lambda draw: 0,
    "The latest order": lambda draw: len(draw.orders) - 1,
    "The order with the lowest id": lambda draw: draw.orders.index(min(draw.orders)),
    "The order with the highest id": lambda draw: draw.orders.index(max(draw.orders)),
}

_OPPOSITE = str.maketrans("+-", "-+")

_Luck = tuple[float, float]
"""How an order fared in a draw, from 0 for the worst fill to 1 for the best; and the average."""


def merge(runs: Iterable[Iterable[Draw]]) -> list[Draw]:
    """Join several judges' draws. A seed that an earlier one used gives nothing new."""
    merged: list[Draw] = []
    for run in runs:
        used = {draw.seed for draw in merged} - {None}
        merged += [draw for draw in run if draw.seed not in used]
    return merged


def check(venue: str, draws: Sequence[Draw]) -> list[Finding]:
    """The strongest favour that the draws prove, if any. Call it once a run."""
    rule = rulebook(venue).by_topic().get("random_order")
    strength, message = max(_suspicions(draws if rule else ()), default=(-1.0, ""))
    if rule is None or strength < 0:
        return []
    return [Finding(rule.id, message, "Like orders have the same chance in every draw.")]


def check_prices(venue: str, draws: Sequence[Draw]) -> list[Finding]:
    """Favour in who gets the spread. The finding has no rule where none promises equal treatment.

    In a recording one client may always come first, or always buy, and an impartial policy then
    pays it. So for each thing that a policy might go by, the favour must be proved both where the
    suspect did not have more of it and where it did not have less.
    """
    book = rulebook(venue)
    crosses: dict[str, list[tuple[int, set[str]]]] = defaultdict(list)
    for draw in (draw for draw in draws if draw.kind == "price"):
        ranked = any(tier in book.settings.tier_priority for tier in draw.tiers)
        marks = set(draw.setting), {mark.translate(_OPPOSITE) for mark in draw.setting}
        for word, names in (("Tier", () if ranked else draw.tiers), ("Client", draw.clients)):
            for own in (0, 1) if len(set(names)) == 2 else ():
                # Clients may come before the house, and a tier before those that it outranks.
                granted = draw.tiers[1 - own] == "principal" != draw.tiers[own]
                if not granted and not (ranked and len(set(draw.tiers)) == 2):
                    crosses[f"{word} {names[own] or 'unknown'}"].append(
                        (draw.lots[own], marks[own])
                    )
    for place, (who, record) in enumerate(crosses.items(), 1):
        needed = -log(FALSE_ALARMS * _part(place))
        excuses = {mark for _, marks in record for mark in marks}
        parts = ([(won, 0.5) for won, marks in record if e not in marks] for e in excuses)
        if all(_evidence(part) >= needed for part in parts):
            rule = book.by_topic().get("equal_treatment")
            said = (
                f"{who} had the better of the midpoint in {sum(won for won, _ in record)} of "
                f"{len(record)} crosses that could have gone either way. Side, arrival, size and "
                "order type do not explain it."
            )
            return [Finding(rule.id if rule else "", said, "One way of pricing for every client.")]
    return []


def warning(finding: Finding) -> str:
    """For favour that breaks no rule."""
    return f"{finding.message} No rule of this rulebook forbids that, so it is not a violation."


def probe(venue: str, seed: int, rounds: int = ROUNDS) -> list[list[Input]]:
    """Short days that are full of draws. There are none for a venue that draws no lots."""
    book = rulebook(venue)
    if "random_order" not in book.by_topic():
        return []
    dice = random.Random(f"fairness {seed}")
    clients = tuple(map(Client, "ABCD", cycle(book.tiers)))
    return [_day(dice, clients, day_seed) for day_seed in dice.sample(range(2**31), rounds)]


def _suspicions(draws: Sequence[Draw]) -> Iterator[tuple[float, str]]:
    """Each with the log of its evidence over what it needs: 0 or more proves it."""
    for part, where in [(None, ""), *_PARTS.items()]:
        records = _records(draw for draw in draws if part in (None, draw.kind, *draw.setting))
        allowance = FALSE_ALARMS / 2 / (len(_PARTS) if part else 1)
        for place, (who, record) in enumerate(records.items(), 1):
            chance = allowance / 2 * _part(place)
            fared, due = (sum(each) for each in zip(*record, strict=True))
            said = (
                f"{who} had the better fill {fared:.0f} times in {len(record)} draws{where}, "
                f"where chance gives about {due:.0f}."
            )
            yield _evidence(record) + log(chance), said
            yield _evidence([(1 - luck, 1 - mean) for luck, mean in record]) + log(chance), said


def _part(place: int) -> float:
    """These add up to 1 over any number of suspects."""
    return 4 / ((place + 3) * (place + 4))


def _records(draws: Iterable[Draw]) -> dict[str, list[_Luck]]:
    """The luck of each suspect: the positions, and then clients and tiers as they first appear."""
    records: dict[str, list[_Luck]] = defaultdict(list)
    for draw in draws:
        worst, best = min(draw.lots), max(draw.lots)
        luck = [(lots - worst) / (best - worst) for lots in draw.lots]
        mean = sum(luck) / len(luck)
        for who, position in _POSITIONS.items():
            records[who].append((luck[position(draw)], mean))
        for word, names in (("Client", draw.clients), ("Tier", draw.tiers)):
            own: dict[str | None, list[float]] = defaultdict(list)
            for name, each in zip(names, luck, strict=False):
                own[name].append(each)
            for name, lucks in own.items() if len(own) > 1 else ():
                records[f"{word} {name or 'unknown'}"].append((sum(lucks) / len(lucks), mean))
    return records


def _evidence(record: Sequence[_Luck]) -> float:
    """The log of the most that one of the equal parts of the stake ever grew to."""
    peak = 0.0
    for stake in _STAKES:
        wealth = 0.0
        for luck, mean in record:
            wealth += log(stake_after(stake, luck, mean))
            peak = max(peak, wealth)
    return peak - log(len(_STAKES))


# Like orders, the lots of each, their minimum, and the lots that they share.
_SHAPES = ((2, 1, 0, 1), (2, 5, 0, 5), (2, 10, 0, 3), (3, 1, 0, 2), (4, 10, 0, 10), (2, 10, 10, 10))
_SYMBOL, _LOT = "0005", 100


def _day(dice: random.Random, clients: tuple[Client, ...], seed: int) -> list[Input]:
    """For each shape: like orders rest, a contra is shared among them, and another clears them."""
    start = instant("2024-03-04T10:00:00")
    instrument = Instrument(_SYMBOL, _LOT, (("9995", "0.05"),))
    day: list[Input] = [
        Reset(iso(start), (instrument,), clients, seed),
        Quote(iso(start), _SYMBOL, "60.00", "60.10"),
    ]
    ids = iter(dice.sample(range(100, 1000), 40))

    def send(client: Client, side: Side, lots: int, minimum: int = 0) -> None:
        time, qty, least = iso(start + len(day) * SECOND), lots * _LOT, minimum * _LOT or None
        day.append(
            New(time, f"o{next(ids)}", client.id, _SYMBOL, side, qty, None, "mid", "day", least)
        )

    for count, lots, minimum, shared in dice.sample(_SHAPES, len(_SHAPES)):
        sides: list[Side] = ["buy", "sell"]
        dice.shuffle(sides)
        for client in dice.sample(clients, count):
            send(client, sides[0], lots, minimum)
        send(dice.choice(clients), sides[1], shared)
        send(dice.choice(clients), sides[1], count * lots - shared)
    return day
