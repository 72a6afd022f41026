"""Random days on one crowded stock, with many minimums and counterparty settings."""

from alp_reference.messages import (
    Alert,
    Amend,
    Cancel,
    Client,
    Clock,
    Instrument,
    New,
    Quote,
    Reset,
)
from alp_reference.prices import decimal
from alp_reference.times import SECOND, instant, iso
from alp_specs.catalogue import rulebook

TICK = 200


def some_clients(dice, venue, simple):
    tiers, fussy = rulebook(venue).tiers, 0 if simple else dice.choice([0, 0, 0.3])
    old = venue == "posit-2019"
    return tuple(
        Client(
            name,
            dice.choice(tiers),
            avoid_tiers=(dice.choice(tiers),) if dice.random() < fussy else (),
            avoid_clients=(dice.choice("ABCDE"),) if old and dice.random() < fussy else (),
            self_match="only" if old and dice.random() < fussy / 3 else None,
            broker_priority=not old and dice.random() < 0.2,
            alert_aggregate=dice.random() < 0.4,
            alert_max_notional=dice.choice([None, None, None, "4000", "50000", "900000"]),
        )
        for name in "ABCDE"
    )


def dense_day(dice, venue="posit-2019", *, alerts=False, simple=False):
    """With `simple`, the market stays open and any client may meet any other."""
    now = instant(dice.choice(["2024-03-04T10:00", "2024-03-04T10:00", "2024-03-04T11:59:45"]))
    now = instant("2024-03-04T10:00") if simple else now
    base = dice.choice([20_000, 78_000, 200_000, 8_000_000 if alerts else 600_000])
    instrument = Instrument("X", 100, (("9995", decimal(TICK)),))
    clients, seed = some_clients(dice, venue, simple), dice.getrandbits(31)
    day = [
        Reset(iso(now), (instrument,), clients, seed, alert_threshold=dice.choice([0, 500, 1000]))
    ]
    style = {
        "minimum": dice.choice([0, 0.2, 0.5, 0.8]),
        "each": dice.choice([0, 0, 0.3]) if venue == "posit-2019" else 0,
        "mixed": dice.choice([0, 0, 0.3]),
        "buys": dice.choice([0.5, 0.75, 0.25]),
        "pegs": dice.choice([["mid"], ["mid", "far"], ["near", "mid", "far", "far"]]),
    }
    alert, until, whole = None, 0, []
    for step in range(dice.randint(8, 36)):
        now += SECOND
        time, roll = iso(now), dice.random()
        if now == until:
            day.append(Clock(time))
        elif step == 0 or roll < 0.15:
            bid = base + TICK * dice.randint(-1, 1)
            ask = bid + TICK * dice.choice([-1, -1, 0, 1, 2, 2, 2])
            day.append(Quote(time, "X", decimal(bid), decimal(ask)))
        elif alerts and now > until:
            alert, until = f"a{step}", now + SECOND * dice.randint(4, 10)
            day.append(Alert(time, alert, "X", dice.randint(1, 3), dice.randint(1, 3), iso(until)))
        elif roll < 0.2 and whole:
            day.append(Cancel(time, dice.choice(whole)))
        elif roll < 0.25 and whole:
            day.append(Amend(time, whole.pop(), qty=100 * dice.choice([4, 7, 11])))
        else:
            day.append(
                _order(dice, time, f"o{step}", base, style, dice.choice([alert, alert, None]))
            )
            whole += [day[-1].id] if day[-1].qty % 100 == 0 else []
    return day


def _order(dice, time, name, base, style, alert):
    qty = 100 * dice.choice([1, 2, 3, 5, 5, 6, 8, 10, 10, 15, 20])
    qty += dice.choice([10, 50, 99]) if dice.random() < style["mixed"] else 0
    minimum = dice.choice([qty, dice.randint(1, qty)]) if dice.random() < style["minimum"] else None
    peg = dice.choice(style["pegs"])
    return New(
        time,
        name,
        dice.choice("ABCDE"),
        "X",
        "buy" if dice.random() < style["buys"] else "sell",
        qty,
        limit=decimal(base + TICK * dice.randint(-1, 3)) if dice.random() < 0.2 else None,
        peg=peg,
        tif="ioc" if dice.random() < 0.15 and peg != "near" and not alert else "day",
        min_qty=minimum,
        min_qty_per_contra=bool(minimum) and dice.random() < style["each"],
        cancel_below_min=bool(minimum) and dice.random() < style["each"],
        alert=alert,
    )
