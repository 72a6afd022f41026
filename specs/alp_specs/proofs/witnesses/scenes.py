"""Scenes for the open points that arise in no theorem's scene."""

from alp_reference.messages import Client, ClientUpdate, Status
from alp_reference.times import MINUTE, iso
from alp_specs.proofs.case import Case
from alp_specs.proofs.scene import Scene, clients
from alp_specs.proofs.stock import SYMBOL, Stock
from alp_specs.proofs.theorems.queues import opened
from alp_specs.proofs.tickets import Ticket


def _quoted(case: Case, parties: list[Client]) -> tuple[Stock, Scene]:
    stock = Stock(case)
    scene = Scene(stock, parties)
    scene.quote(stock.usual_quote())
    return stock, scene


def client_opts_out(case: Case) -> None:
    stock, scene = _quoted(case, clients("A"))
    scene.new(stock.aggressive("buy", "A", True, stock.lots("buy")))
    scene.send(ClientUpdate(scene.time, *clients("A", A={"opted_out": True})))


def opted_out_order(case: Case) -> None:
    stock, scene = _quoted(case, clients("A", A={"opted_out": True}))
    scene.new(stock.aggressive("buy", "A", True, stock.lots("buy")))


def brokers_own_order(case: Case) -> None:
    tier = case.choose("tier", case.settings.tiers)
    stock, scene = _quoted(case, clients("ABZ", A={"tier": tier}))
    scene.new(stock.aggressive("own", "A", True, stock.lot, principal=True))
    scene.new(stock.aggressive("agency", "B", True, stock.lot))
    scene.new(stock.aggressive("sell", "Z", False, stock.lot))


def halt_and_resumption(case: Case) -> None:
    stock, scene, _ = opened(case, "AZ")
    scene.new(stock.aggressive("buy", "A", True, stock.lots("buy")))
    scene.send(Status(scene.time, SYMBOL, "halted"))
    scene.new(stock.aggressive("sell", "Z", False, stock.lot))
    scene.send(Status(scene.time, SYMBOL, "trading"))


def sale(case: Case, side: str = "sell") -> None:
    stock, scene, _ = opened(case, "AZ")
    scene.new(stock.aggressive("buy", "A", True, stock.lots("buy")))
    scene.new(stock.aggressive("sell", "Z", False, stock.lot, fields={"side": side}))


def fill_or_kill(case: Case) -> None:
    stock, scene, _ = opened(case, "ABZ")
    for name, client in (("sell1", "A"), ("sell2", "B")):
        scene.new(stock.aggressive(name, client, False, stock.lot))
    scene.new(stock.aggressive("buy", "Z", True, stock.lots("buy"), fields={"tif": "fok"}))


def iceberg_with_minimum(case: Case) -> None:
    stock, scene, _ = opened(case, "A")
    qty, shown = stock.lots("buy", 3), {"display_qty": 2 * stock.lot}
    scene.new(stock.aggressive("buy", "A", True, qty, minimum=stock.lot, fields=shown))


def minimum_ahead(case: Case) -> None:
    stock, scene, _ = opened(case, "ABZ")
    qty = stock.lots("early")
    scene.new(stock.aggressive("early", "A", True, qty, minimum=qty))
    scene.new(stock.aggressive("late", "B", True, stock.lot))
    scene.new(stock.aggressive("sell", "Z", False, stock.lot))


def routed_order(case: Case, *, halted: bool = False) -> None:
    stock, scene, prices = opened(case, "A")
    if halted:
        scene.send(Status(scene.time, SYMBOL, "halted"))
    scene.new(Ticket("buy", "A", True, stock.lots("buy"), prices.bid, fields={"crossing": 1}))


def late_firm_up(case: Case) -> None:
    stock, scene, _ = opened(case, "AZ")
    for name, client, buy in (("buy", "A", True), ("sell", "Z", False)):
        scene.new(Ticket(name, client, buy, stock.lot, peg="mid", fields={"conditional": True}))
    scene.time = iso(stock.now + MINUTE)
    scene.new(Ticket("firm", "A", True, stock.lot, peg="mid", fields={"firm_up": "buy"}))
