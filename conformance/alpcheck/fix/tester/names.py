"""The names that the kit's orders, clients and stocks go by on the wire.

Scenarios use the same few ids again and again, where FIX wants each ClOrdID once a day. And any
text may be an id, where FIX cannot carry its own separator.
"""

from urllib.parse import quote

from msgspec.structs import replace

from alp_reference import messages as m
from alpcheck.fix_messages.requests import Request

_KINDS = {
    "id": "order", "buy": "order", "sell": "order", "firm_up": "order",
    "client": "client", "symbol": "symbol", "alert": "alert",
}  # fmt: skip


class Names:
    """The names of one day. `given` has the gateway's own for the kit's clients and stocks."""

    def __init__(self, day: str, given: dict[tuple[str, str], str] | None = None) -> None:
        self._day = day
        self._wire = dict(given or {})
        self._own = {(kind, wire): own for (kind, own), wire in self._wire.items()}
        self._given = {wire for (kind, _), wire in self._wire.items() if kind == "symbol"}
        self._requests = 0

    def request(self, message: m.Input) -> Request:
        if isinstance(message, m.Reset):
            stocks = [replace(i, symbol=self.wire("symbol", i.symbol)) for i in message.instruments]
            clients = tuple(map(self._client, message.clients))
            return Request(replace(message, instruments=tuple(stocks), clients=clients))
        if isinstance(message, m.ClientUpdate):
            return Request(replace(message, client=self._client(message.client)))
        renamed = replace(message, **{k: self.wire(_KINDS[k], v) for k, v in _named(message)})
        return Request(renamed, self.request_id() if type(message) in (m.Amend, m.Cancel) else "")

    def request_id(self) -> str:
        self._requests += 1
        return f"{self._day}.{self._requests}"

    def output(self, output: m.Output) -> m.Output:
        names = {key: self.own(_KINDS[key], name) for key, name in _named(output)}
        if output.reason:
            names["reason"] = self.in_words(output.reason)
        return replace(output, **names)

    def wire(self, kind: str, own: str) -> str:
        name = self._wire.get((kind, own))
        if name is None:
            name = quote(own, safe=":/@+", errors="surrogatepass")
            name = f"{self._day}-{name}" if kind == "order" else name or "%"
            self._wire[kind, own], self._own[kind, name] = name, own
        return name

    def own(self, kind: str, wire: str) -> str:
        return self._own.get((kind, wire), wire)

    def is_given(self, symbol: str) -> bool:
        return symbol in self._given

    def in_words(self, text: str) -> str:
        """Text about the wire, without the part of each id that differs from run to run."""
        return text.replace(f"{self._day}-", "").replace(f"{self._day}.", "request ")

    def _client(self, client: m.Client) -> m.Client:
        avoided = tuple(self.wire("client", name) for name in client.avoid_clients)
        return replace(client, id=self.wire("client", client.id), avoid_clients=avoided)


def _named(message: m.Input | m.Output) -> list[tuple[str, str]]:
    keys = [key for key in message.__struct_fields__ if key in _KINDS]
    return [(key, name) for key in keys if (name := getattr(message, key)) is not None]
