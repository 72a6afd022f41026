"""The books that an order can be in, and how a contra reaches each."""

from alp_reference.messages import Alert
from alp_reference.times import SECOND, instant, iso
from alpcheck.generate.day import Day
from alpcheck.generate.histories.story import Book, Story
from alpcheck.generate.profile import ROUTED, Terms

_ALERT = "a1"


def _routed(day: Day, terms: Terms) -> None:
    terms.setdefault("crossing", ROUTED[terms["peg"]])


def _conditional(day: Day, terms: Terms) -> None:
    terms.update(day.offer.profile.conditional, conditional=True)


def _conditional_or_flagged(day: Day, terms: Terms) -> None:
    if terms.get("conditional", day.dice.chance(0.5)):
        _conditional(day, terms)
    else:
        terms.update(day.offer.profile.meets_conditional)


def _on_close(day: Day, terms: Terms) -> None:
    terms.update(tif="close", peg=None, limit=None)


def _previous_close(story: Story) -> None:
    story.day.stock.previous_close = story.price(-2)


def _for_the_alert(day: Day, terms: Terms) -> None:
    terms["alert"] = _ALERT


def open_alert(story: Story) -> None:
    """It is complete with one contra, and is then tried at each order of its own."""
    day = story.day
    until = iso(day.midnight + day.now + 30 * SECOND)
    day.inputs.append(Alert(day.stamp(), _ALERT, day.stock.symbol, 1, 1, until))


def end_alert(story: Story) -> None:
    day = story.day
    alert = next(message for message in day.inputs if isinstance(message, Alert))
    if (until := instant(alert.until) - day.midnight) > day.now:
        day.wait(until)


BOOKS = (
    Book("continuous", "cross", bars="routed closing"),
    Book("routed", "routing", own=_routed, bars="closing"),
    Book(
        "conditional",
        "invitation",
        own=_conditional,
        contra=_conditional_or_flagged,
        once=True,
        at_midpoint=True,
        bars="routed closing trade immediate continuous away touch",
    ),
    Book(
        "closing",
        "closing_book",
        prepare=_previous_close,
        own=_on_close,
        contra=_on_close,
        uses="clock",
        bars="routed immediate continuous price minimum",
    ),
    Book(
        "alert",
        "alert_count",
        before=open_alert,
        own=_for_the_alert,
        contra=_for_the_alert,
        once=True,
        finish=end_alert,
        at_midpoint=True,
        uses="clock",
        bars="routed closing trade immediate continuous away wait",
    ),
)
