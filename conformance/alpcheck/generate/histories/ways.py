"""The ways in which a contra can reach an order. Engines often have separate code for each."""

from alp_reference.messages import Resume, Suspend, TradingState
from alpcheck.generate.day import Sent
from alpcheck.generate.histories.story import Act, History, Story, Way, on_arrival
from alpcheck.generate.profile import Terms
from alpcheck.generate.themes.market import change_state


def status(*states: TradingState) -> Act:
    def send(story: Story) -> None:
        for state in states:
            change_state(story.day, state)

    return send


def suspend(*, pool: bool | None = None) -> tuple[Act, Act]:
    """To suspend the pool or the stock, and to lift that."""

    def send(kind: type[Suspend] | type[Resume]) -> Act:
        def act(story: Story) -> None:
            day, whole = story.day, story.coin if pool is None else pool
            day.inputs.append(kind(day.stamp(), None if whole else day.stock.symbol))

        return act

    return send(Suspend), send(Resume)


def _between(stop: Act, go: Act) -> Way:
    def way(story: Story, lots: int, terms: Terms) -> Sent:
        stop(story)
        sent = on_arrival(story, lots, terms)
        go(story)
        return sent

    return way


def _by_amendment(story: Story, lots: int, terms: Terms) -> Sent:
    sent = on_arrival(story, lots, {**terms, "limit": story.price(9, "far")})
    story.day.amend(sent, limit=terms["limit"] or story.price(-1, "near"))
    return sent


def _with(**more: object) -> Way:
    return lambda story, lots, terms: on_arrival(story, lots, {**more, **terms})


def _all_or_none(story: Story, lots: int, terms: Terms) -> Sent:
    return on_arrival(story, lots, {"min_qty": min(lots, story.least) * story.lot, **terms})


def _iceberg(story: Story, lots: int, terms: Terms) -> Sent:
    shown = {} if terms.get("conditional") else {"display_qty": min(lots, story.least) * story.lot}
    return on_arrival(story, lots, {**shown, **terms})


def _way(name: str, topics: str, way: Way, uses: str = "") -> History:
    def act(story: Story) -> None:
        story.way = way

    return History(name, topics, act, uses=f"way {uses}")


_AT_A_QUOTE = _between(lambda s: s.day.send_quote(None, None), lambda s: s.day.quote())

WAYS = (
    _way("contras that wait for a quote", "quote", _AT_A_QUOTE, "quote price"),
    _way("contras in a halt", "halt", _between(status("halted"), status("trading")), "status"),
    _way("contras that are amended to it", "amend limit", _by_amendment, "price"),
    _way("immediate contras", "ioc", _with(tif="ioc"), "immediate"),
    _way("fill-or-kill contras", "fok", _with(tif="fok"), "immediate"),
    _way("principal contras", "agency_priority", _with(capacity="principal")),
    _way("contras with a minimum", "min_qty", _all_or_none, "minimum"),
    _way("iceberg contras", "iceberg", _iceberg, "continuous"),
    _way("routed contras", "routing", _with(crossing=1)),
)
