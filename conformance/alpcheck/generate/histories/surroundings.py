"""What can happen around a resting order: in the market, on the clock and among the clients."""

from functools import partial

from alp_reference import messages as m
from alp_reference.market import LUNCH, MORNING
from alp_reference.prices import decimal
from alp_reference.times import MINUTE
from alpcheck.generate.histories.pasts import amend, in_turn, morning, starts
from alpcheck.generate.histories.story import BITE, FRIEND, OWNER, Act, History, Story
from alpcheck.generate.histories.ways import status, suspend


def _no_quote(story: Story) -> None:
    story.day.send_quote(None, None)


def _crossed(story: Story) -> None:
    story.day.send_quote(story.day.stock.ask, story.day.stock.bid)


def _requote(story: Story) -> None:
    story.day.quote()


def _there_and_back(story: Story, ticks: int) -> None:
    story.shift(ticks)
    story.shift(-ticks)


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


_maybe = partial(amend, lots=-1, surely=False)
_halt, _resume = status("halted"), status("trading")
_lunch = _until(LUNCH[0] + 9 * MINUTE)
_afternoon = _until(LUNCH[1] + MINUTE)
_WAIT = "clock wait"

_bolder = partial(amend, ticks=1)

SURROUNDINGS = (
    History("a halt", "halt", in_turn(_halt, _resume), uses="status"),
    History("a cooling-off", "halt", status("vcm", "trading"), uses="status"),
    History("arrival in a halt", "halt", _resume, before=_halt, uses="status entry"),
    History(
        "an amendment in a halt",
        "halt amend",
        in_turn(_halt, _maybe, _resume),
        uses="status resize",
    ),
    History(
        "a quote in a halt",
        "halt",
        in_turn(_halt, lambda story: story.shift(-1), _resume),
        uses="status quote",
    ),
    History("a suspension", "suspension", in_turn(*suspend()), uses="suspension"),
    History("a quote that moves", "", lambda story: story.shift(-1), uses="quote"),
    History("a quote out of reach", "", partial(_there_and_back, ticks=12), uses="quote"),
    History("a quote through its limit", "", partial(_there_and_back, ticks=-12), uses="quote"),
    History("no quote", "quote", in_turn(_no_quote, _requote), uses="quote"),
    History("a crossed quote", "quote", in_turn(_crossed, _requote), uses="quote"),
    History("arrival without a quote", "quote", _requote, before=_no_quote, uses="quote entry"),
    History(
        "an amendment without a quote",
        "quote amend limit",
        in_turn(_no_quote, _bolder, _requote),
        uses="quote price",
    ),
    History("lunch", "hours", _afternoon, prepare=morning, uses=_WAIT),
    History(
        "an amendment at lunch",
        "hours amend",
        in_turn(_lunch, _maybe, _afternoon),
        prepare=morning,
        uses=f"{_WAIT} resize",
    ),
    History(
        "arrival at lunch",
        "hours",
        _afternoon,
        prepare=morning,
        before=_lunch,
        uses=f"{_WAIT} entry",
    ),
    History(
        "arrival before the open",
        "hours",
        _until(MORNING[0] + MINUTE),
        prepare=starts(MORNING[0] - 5 * MINUTE),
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
)
