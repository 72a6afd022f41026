"""The names that the kit's orders, clients and stocks go by on the wire.

Scenarios use the same few ids again and again, where FIX wants each ClOrdID once a day. And any
text may be an id, where FIX cannot carry its own separator.
"""

import re
from typing import Any
from urllib.parse import quote

from msgspec.structs import replace

from alp_reference import messages as m
from alp_specs.judge import Finding
from alpcheck.fix.tester.listing import SIZE_FIELDS, Twins
from alpcheck.fix_messages.blotter import Problem
from alpcheck.fix_messages.requests import Request

_KINDS = {
    "id": "order", "buy": "order", "sell": "order", "firm_up": "order",
    "client": "client", "symbol": "symbol", "alert": "alert",
}  # fmt: skip

# With the day's prefix this keeps a ClOrdID within 20 characters, a common limit.
_SHORT_ID = re.compile("[a-z0-9]{1,7}")


class Names:
    """The names of one day. `twins` has the gateway's own for the kit's clients and stocks."""

    def __init__(self, day: str, twins: Twins | None = None) -> None:
        self._day, self._twins = day, twins
        self._wire: dict[tuple[str, str], str] = {}
        self._own: dict[tuple[str, str], str] = {}
        # How many times larger each order is on the wire.
        self._scales: dict[str, int] = {}
        self._requests = 0

    def request(self, message: m.Input) -> Request:
        if isinstance(message, m.Reset):
            return Request(self._reset(message))
        if isinstance(message, m.ClientUpdate):
            return Request(replace(message, client=self._client(message.client)))
        renamed = replace(message, **{k: self.wire(_KINDS[k], v) for k, v in _named(message)})
        if isinstance(message, m.New) and self._twins:
            self._scales.setdefault(message.id, self._twins.scales.get(message.symbol, 1))
        if (scale := self._scales.get(getattr(message, "id", ""), 1)) > 1:
            sizes = {key: size for key in SIZE_FIELDS if (size := getattr(message, key, None))}
            renamed = replace(renamed, **{key: size * scale for key, size in sizes.items()})
        return Request(renamed, self.request_id() if type(message) in (m.Amend, m.Cancel) else "")

    def request_id(self) -> str:
        self._requests += 1
        return f"{self._day}.{self._requests}"

    def output(self, output: m.Output) -> m.Output:
        names: dict[str, Any] = {key: self.own(_KINDS[key], name) for key, name in _named(output)}
        if (scale := self._scales.get(names.get("id") or names.get("buy", ""), 1)) > 1:
            names |= {"qty": -(-output.qty // scale)} if hasattr(output, "qty") else {}
        if output.reason:
            names["reason"] = self.in_words(output.reason)
        return replace(output, **names)

    def finding(self, rule: str, problem: Problem) -> Finding:
        name, said, due = problem
        return Finding(rule, self.in_words(said), self.in_words(due), (self.own("order", name),))

    def wire(self, kind: str, own: str) -> str:
        name = self._wire.get((kind, own))
        if name is None:
            name = self._theirs(self._twins, kind, own) if self._twins else self._ours(kind, own)
            self._wire[kind, own], self._own[kind, name] = name, own
        return name

    def own(self, kind: str, wire: str) -> str:
        return self._own.get((kind, wire), wire)

    def is_todays(self, request_id: str) -> bool:
        return request_id.startswith((f"{self._day}-", f"{self._day}."))

    def in_words(self, text: str) -> str:
        """Text about the wire, without the part of each id that differs from run to run."""
        return text.replace(f"{self._day}-", "").replace(f"{self._day}.", "request ")

    def _ours(self, kind: str, own: str) -> str:
        name = quote(own, safe=":/@+", errors="surrogatepass")
        return f"{self._day}-{name}" if kind == "order" else name or "%"

    def _theirs(self, twins: Twins, kind: str, own: str) -> str:
        """What has no twin gets a name that the gateway cannot have."""
        if kind == "order":
            return f"{self._day}-{own if _SHORT_ID.fullmatch(own) else f'N{len(self._wire)}'}"
        twin = twins.stocks.get(own) if kind == "symbol" else twins.client(own)
        if twin is not None and kind == "client" and twins.named_by_the_kit:
            return self._ours(kind, twin)
        return twin or f"X{self._day}N{len(self._wire)}"

    def _reset(self, reset: m.Reset) -> m.Reset:
        stocks, twins = reset.instruments, self._twins
        if twins is None:
            clients = [self._client(client) for client in reset.clients]
        else:
            stocks = tuple(
                replace(i, lot=i.lot * twins.scales[i.symbol])
                for i in stocks
                if i.symbol in twins.stocks
            )
            clients = twins.accounts
            if twins.named_by_the_kit:
                clients = [replace(c, id=self._ours("client", c.id)) for c in clients]
        stocks = tuple(replace(i, symbol=self.wire("symbol", i.symbol)) for i in stocks)
        return replace(reset, instruments=stocks, clients=tuple(clients))

    def _client(self, client: m.Client) -> m.Client:
        avoided = tuple(self.wire("client", name) for name in client.avoid_clients)
        return replace(client, id=self.wire("client", client.id), avoid_clients=avoided)


def _named(message: m.Input | m.Output) -> list[tuple[str, str]]:
    keys = [key for key in message.__struct_fields__ if key in _KINDS]
    return [(key, name) for key in keys if (name := getattr(message, key)) is not None]
