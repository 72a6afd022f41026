"""Alert crosses: counts, timers, retries, resting orders that join, caps and aggregation."""

from alp_reference.market import LUNCH
from alp_reference.messages import Alert
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, iso
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.allocation import at_usd, reallocation
from alpcheck.generate.themes.hours import around
from alpcheck.generate.themes.market import change_state
from alpcheck.generate.themes.sizes import minimum


class _Cross:
    """One alert, from its first message."""

    def __init__(self, day: Day, buys: int, sells: int) -> None:
        self.day = day
        self.id, self.symbol = f"a{len(day.inputs)}", day.stock.symbol
        self.until = day.now + day.dice.pick((20, 30)) * SECOND
        self.expect(buys, sells)

    def expect(self, buys: int, sells: int, later: int = 0) -> None:
        """Only the first message sets the timer, whatever the next ones say."""
        day = self.day
        until = iso(day.midnight + max(self.until + later, day.now + 2 * day.pace if later else 0))
        day.inputs.append(Alert(day.stamp(), self.id, self.symbol, buys, sells, until))

    def order(self, side: str, lots: int, terms: Terms) -> None:
        self.day.order(side, lots, {"peg": "mid", **terms, "alert": self.id})

    def end(self) -> None:
        """Let the timer run out, perhaps with an order at the last moment or too late."""
        day = self.day
        if day.dice.chance(0.3):
            day.jump(around(day, self.until))
            self.order(day.dice.pick(SIDES), day.size(), {})
        if day.now < self.until and day.dice.chance(0.85):
            day.wait(self.until)


def _prepare(day: Day) -> None:
    if "alert_resting" in day.offer.topics:
        day.settings["alert_threshold"] = day.dice.pick((0, day.size(), day.size())) * day.stock.lot


def _around_lunch(day: Day) -> None:
    _prepare(day)
    day.now = day.dice.pick(
        (LUNCH[0] + MINUTE, LUNCH[0] + MINUTE, *(t - 10 * SECOND for t in LUNCH))
    )


def _one_each(day: Day) -> None:
    """Two orders that overlap by more than the midpoint, or only away from it."""
    cross, side = _Cross(day, 1, 1), day.dice.pick(SIDES)
    cross.order(side, day.size(), {"peg": day.dice.pick(("mid", "far", "near"))})
    cross.order(OTHER[side], day.size(), {"peg": "far"})
    cross.end()


def _stopped(day: Day) -> None:
    """An alert is completed in a halt, or without a quote."""
    halted = day.dice.chance(0.6)
    if halted:
        change_state(day, "halted")
    else:
        day.send_quote(day.stock.bid, None)
    cross = _Cross(day, 1, 1)
    for side in SIDES:
        cross.order(side, day.size(), {})
    if halted:
        change_state(day, "trading")
    day.quote()
    cross.end()


def _cross(day: Day) -> None:
    """The expected orders come, or one fewer, and then the counts may change to suit."""
    dice = day.dice
    if dice.chance(0.4):
        moves.rest(day, dice.pick(SIDES), dice.between(1, 2))
    counts = {"buy": dice.pick((1, 1, 2, 3)), "sell": dice.pick((1, 1, 2))}
    missing = dice.pick(((0, 0), (0, 0), (0, 0), (1, 0), (0, 1)))
    cross = _Cross(day, counts["buy"] + missing[0], counts["sell"] + missing[1])
    sides = ["buy"] * counts["buy"]
    for _ in range(counts["sell"]):
        sides.insert(dice.between(0, len(sides)), "sell")
    for side in sides:
        cross.order(side, day.size(), moves.any_price(day, side) if dice.chance(0.35) else {})
        day.twist(0.15)
    if dice.chance(0.4):
        cross.expect(counts["buy"], counts["sell"])
    day.twist(0.4)
    cross.end()


def _one_side_only(day: Day) -> None:
    """The other side never comes, so only resting orders are there to meet at the timer's end."""
    side = day.dice.pick(SIDES)
    day.order(OTHER[side], day.size() + 1, moves.priced_at(day, OTHER[side], "far"))
    cross = _Cross(day, 1, 1)
    for _ in range(day.dice.between(1, 2)):
        cross.order(side, day.size(), {})
    day.twist(0.3)
    cross.end()


def _retry(day: Day) -> None:
    """An order is a tick short of the midpoint until the quote comes to it."""
    stock, side = day.stock, day.dice.pick(SIDES)
    cross = _Cross(day, 1, 1)
    cross.order(side, day.size(), {"limit": stock.bolder(side, stock.landmark(side, "mid"), -1)})
    cross.order(OTHER[side], day.size(), {})
    for _ in range(day.dice.between(1, 2)):
        if day.dice.chance(0.7):
            moves.shift_quote(day, -1 if side == "buy" else 1)
        else:
            moves.move_quote(day)
    cross.end()


def _stalemate(day: Day) -> None:
    """Every order is marketable, and a minimum stops the cross."""
    side, lots = day.dice.pick(SIDES), day.size()
    cross = _Cross(day, 1, 1)
    cross.order(side, lots + 1, {"min_qty": (lots + 1) * day.stock.lot})
    cross.order(OTHER[side], lots, {})
    day.twist(0.6)
    cross.end()


def _sent_again(day: Day) -> None:
    """An alert is sent again with another timer: while it is open, and once it has ended."""
    dice, side = day.dice, day.dice.pick(SIDES)
    cross = _Cross(day, 2, 2)
    cross.order(side, day.size(), {})
    cross.expect(dice.between(1, 3), 2, dice.pick((10, -10, 5)) * SECOND)
    cross.order(OTHER[side], day.size(), {})
    day.wait(cross.until)
    if dice.chance(0.5):
        cross.expect(1, 1, 10 * SECOND)
    for each in SIDES:
        cross.order(each, day.size(), {})


def _stray(day: Day) -> None:
    """An order for an alert that was never opened, or for another stock's."""
    alert = next((sent.alert for sent in reversed(day.inputs) if isinstance(sent, Alert)), "a0")
    day.stock = day.dice.pick(day.stocks)
    day.order(
        day.dice.pick(SIDES), day.size(), {"peg": "mid", "alert": day.dice.pick(("a0", alert))}
    )


def _caps(day: Day) -> None:
    _prepare(day)
    stock = day.stock
    for _ in range(3):
        value = day.size() * stock.lot * (stock.bid + stock.ask) // 2
        day.configure(day.anyone(), alert_max_notional=decimal(value - day.dice.pick((0, 0, 100))))


def _aggregating(day: Day) -> None:
    day.dice.pick((_prepare, _prepare, _caps))(day)
    for name in day.clients:
        if day.dice.chance(0.7):
            day.configure(name, alert_aggregate=True)


def _alike(day: Day) -> None:
    """One client's like orders meet a minimum only as one."""
    dice, side, lots = day.dice, day.dice.pick(SIDES), day.size() + 1
    rivals = dice.between(0, 1)
    cross = _Cross(day, *((2 + rivals, 1) if side == "buy" else (1, 2 + rivals)))
    terms: Terms = {"client": dice.pick(day.traders[side])}
    if dice.chance(0.5):
        terms["min_qty"] = lots * day.stock.lot
    for _ in range(rivals):
        cross.order(side, lots + dice.between(0, 1), {})
    cross.order(side, lots, terms)
    cross.order(side, lots, terms)
    wanted = dice.pick((lots + 1, 2 * lots))
    cross.order(OTHER[side], wanted, {"min_qty": wanted * day.stock.lot})
    cross.end()


def _reallocation(day: Day) -> None:
    """The count is set once the orders are in, so that the cross has them all."""
    cross = _Cross(day, 9, 9)
    reallocation(day, {"alert": cross.id})
    cross.expect(1, 1)
    cross.end()


def _block_sizes(day: Day) -> None:
    at_usd(day, day.dice.pick((500, 500, 50)))


THEMES = (
    Theme(
        "alert_count alert_segregation alert_timer alert_last_try alert_return alert_resting",
        _prepare,
        minimum,
        rate=0.15,
        episodes=(_cross, _cross, _cross, _one_side_only),
        twists=(_stray,),
        weight=6,
        needs_clock=True,
    ),
    Theme(
        "alert_retry alert_hold",
        _prepare,
        episodes=(_retry, _retry, _stalemate, _stalemate, _stopped),
        weight=3,
        needs_clock=True,
    ),
    Theme(
        "alert_count alert_lunch",
        _around_lunch,
        episodes=(_one_each, _one_each, _cross, _stopped),
        needs_clock=True,
    ),
    Theme("alert_return alert_segregation", _prepare, episodes=(_sent_again,), needs_clock=True),
    Theme("alert_notional", _caps, episodes=(_cross,), needs_clock=True),
    Theme("alert_aggregation", _aggregating, episodes=(_alike, _alike, _cross), needs_clock=True),
    Theme("alert_threshold", _block_sizes, episodes=(_reallocation,), needs_clock=True),
)
