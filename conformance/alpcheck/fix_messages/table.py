"""The mapping as the manual's tables. `python -m alpcheck.fix_messages.table` prints them."""

from collections.abc import Iterable, Mapping

from alpcheck.fix_messages import market, orders, reports
from alpcheck.fix_messages.dialect import EXTENSION_TERMS, STANDARD_TERMS, VENUE_TERMS, Term


def tables() -> str:
    parts = {
        "Standard tags": _terms(STANDARD_TERMS),
        "Venue tags": _terms(VENUE_TERMS),
        "Tags of the extension": _terms(EXTENSION_TERMS),
        "Fixed codes": _table(("Tag", "Field", "Values"), _codes()),
    }
    return "\n\n".join(f"### {title}\n\n{table}" for title, table in parts.items())


def _terms(terms: Iterable[Term]) -> str:
    rows = [
        (
            f"`{term.name}`",
            f"{term.tag}; in 4.2 {term.tag_42}" if term.tag_42 else str(term.tag),
            f"{term.meaning} ({term.label})" if term.label else term.meaning,
            ", ".join(_value(value, spellings) for value, spellings in term.values.items()),
        )
        for term in terms
    ]
    return _table(("Term", "Tag", "Meaning", "Values"), rows)


def _value(value: str, spellings: tuple[str, ...]) -> str:
    if spellings == (value,):
        return f"`{value}`"
    also = f" (also reads {', '.join(spellings[1:])})" if spellings[1:] else ""
    return f"`{value}` {spellings[0]}{also}"


def _codes() -> list[tuple[str, ...]]:
    order_types = {
        orders.MARKET: "market",
        orders.LIMIT: "limit",
        orders.PEGGED: "pegged, with any limit in Price",
        orders.MARKET_ON_CLOSE: "`close` in 4.2",
        orders.LIMIT_ON_CLOSE: "the same with a limit",
    }
    times = {code: f"`{tif}`" for tif, code in orders.TIME_IN_FORCE.items()}
    times[orders.GOOD_TILL_DATE] = "`day` until ExpireTime (126)"
    entries = {
        market.BID: "bid",
        market.OFFER: "ask",
        market.HIGH: "day high",
        market.LOW: "day low",
        market.CLOSE: "closing price, if it is the only entry",
    }
    codes: list[tuple[int, str, Mapping[str, str]]] = [
        (40, "OrdType", order_types),
        (59, "TimeInForce", times),
        (150, "ExecType", reports.EXEC_TYPES),
        (20, "ExecTransType, in 4.2", reports.EXEC_TRANS_TYPES),
        (269, "MDEntryType", entries),
        (340, "TradSesStatus", {market.HALTED: "`suspend`", market.OPEN: "`resume`"}),
    ]
    return [
        (str(tag), name, "; ".join(f"{code} {_words(meaning)}" for code, meaning in values.items()))
        for tag, name, values in codes
    ]


def _words(meaning: str) -> str:
    return "ignored" if meaning == "other" else meaning.replace("_", " ")


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


if __name__ == "__main__":
    print(tables())
