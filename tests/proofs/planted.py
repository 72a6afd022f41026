"""Faults that show only at one size, lot or price, or only deep in a book."""

import ast
from importlib import import_module
from typing import NamedTuple

from alp_specs.proofs.induction import rewriting, source


def plant(monkeypatch, module, old, new):
    """Edit a module's source, for the prover that reads it and for the engine that runs it."""
    module, read = import_module(f"alp_reference.{module}"), source.text
    assert old in read(module), f"{module.__name__} has changed: bring this edit up to date"
    text = read(module).replace(old, new, 1)
    monkeypatch.setattr(source, "text", lambda each: text if each is module else read(each))
    for function, code in rewriting.compiled(module, ast.parse(text)):
        monkeypatch.setattr(function, "__code__", code)


class Fault(NamedTuple):
    step: str
    venue: str
    module: str
    old: str
    new: str
    invariant: str = "conservation"


# For these the prover also finds a whole day that shows them.
HEADLINE = [
    Fault("any-pair", "jpmx", "matching.rules", "Match(order, contra, qty, price) if",
          "Match(order, contra, qty, price + 900_000 * (market.lot == 2_700)) if", "bbo"),
    Fault("any-bound", "posit-2023", "matching.pegs", "price = market.ask if buy else market.bid",
          "price = market.ask if buy else market.bid - 500 * (market.bid == 777_000)", "bbo"),
    Fault("any-execution", "jpmx", "books.blotter", "match.qty, match.price\n",
          "match.qty, match.price * (2 if len(self.trades) > 30 else 1)\n", "bbo"),
    Fault("any-size", "jpmx", "matching.quantities", "qty - qty % lot",
          "qty - qty % (350 if lot == 700 else lot)", "lots"),
    Fault("any-pairing", "posit-2019", "matching.crossing", "min(wanted, left[turn])",
          "min(wanted, left[turn]) - (turn > 30 and left[turn] > 1 and wanted > 1)", "lots"),
    Fault("agency-leads", "blockmatch", "matching.ranking", "return is_principal(order), *",
          "return is_principal(order) or order.qty.open == 7_700, *", "agency"),
    Fault("any-queue", "clsa", "books.side", "iter(self.orders.values())",
          "iter(list(self.orders.values())[:30])", "agency"),
    Fault("any-top-up", "posit-2019", "matching.allocation", "taker + gift",
          "taker + gift + (100 if gift == 7_700 else 0)"),
    Fault("any-cancel", "jpmx", "books.book", "Cancelled(order.id, qty,",
          "Cancelled(order.id, qty - 100 * (qty == 7_700),"),
]  # fmt: skip

OTHERS = [
    Fault("any-choice", "clsa", "books.priority",
          "        best, overtakes = self.first_in_queue(order)",
          "        deep = is_principal if len(self.blotter.trades) > 30 else None\n"
          "        best, overtakes = self.first_in_queue(order, deep)", "agency"),
    Fault("any-trade", "jpmx", "books.priority", "self.execute(match)",
          "self.execute(Match(order, contra, 15_400 if match.qty == 7_700 else match.qty, "
          "match.price))"),
    Fault("any-crossing", "jpmx", "books.priority", "while self.stock.crossing and (",
          "while (self.stock.crossing or len(self.blotter.live) > 30) and (", "bbo"),
    Fault("any-trial", "blockmatch", "books.priority", "reversed(swapped)", "swapped[:30]"),
    Fault("any-alert", "posit-2023", "books.alert", "trade.qty, trade.price)",
          "trade.qty, trade.price + (trade.qty == 7_700))", "bbo"),
    Fault("any-amendment", "jpmx", "books.pool", "book.amend(order, amend.qty,",
          "book.amend(order, 7_800 if amend.qty == 7_700 else amend.qty,"),
    Fault("any-new-order", "jpmx", "books.pool", "ordered(new.qty)",
          "ordered(new.qty + (len(self.used) > 30))"),
    Fault("any-client", "clsa", "matching.terms", "    return stated\n",
          '    return "principal" if client.max_qty == 7_700 else stated\n'),
    Fault("any-invitation", "jpmx", "books.conditional", "side, order.qty.open))",
          "side, min(order.qty.open, 7_700)))"),
    Fault("any-routing", "clsa", "books.routing", "self.fill(order, qty, price)",
          "self.fill(order, min(qty, 7_700), price)"),
    Fault("any-correction", "blockmatch", "matching.admission", "and qty % lot == 0",
          "and (qty % lot == 0 or qty == 7_750)", "lots"),
    Fault("any-quote", "jpmx", "books.pool", 'ask=units(quote.ask or "0"),',
          'ask=units(quote.ask or "0") + (stock.market.lot == 700),', "bbo"),
    Fault("any-input", "jpmx", "books.engine", "return outputs", "return outputs[:30]", "bbo"),
    Fault("any-serving", "posit-2019", "matching.allocation", "served.append(got)",
          "served.append(got + got * (len(served) == 31))"),
    Fault("any-leftover", "posit-2019", "matching.allocation", "for turn in turns:\n",
          "for turn in turns[:30]:\n"),
    Fault("any-division", "posit-2019", "matching.allocation", "if left > 0 else served",
          "if left > 0 and len(claims) < 31 else served"),
    Fault("any-tiers", "posit-2019", "matching.allocation", "result[turn] = share",
          "result[turn] = share if turn < 30 else 0"),
    Fault("any-leaving-out", "posit-2019", "matching.allocation",
          "del sides[side][turn], turns[side][turn]",
          "if turn < 30:\n                del sides[side][turn], turns[side][turn]"),
    Fault("any-group", "posit-2019", "matching.crossing", "Claim(size, max(",
          "Claim(size + lot * (size == 7_700), max("),
    Fault("any-entrants", "posit-2019", "books.pro_rata", "Entrant(order, size,",
          "Entrant(order, size + market.lot * (kind > 30),"),
    Fault("any-pro-rata-cross", "posit-2019", "matching.pricing", "market.bid, market.ask\n",
          "market.bid, market.ask + (market.ask == 777_000)\n", "bbo"),
    Fault("any-freed-shares", "posit-2019", "matching.freed_shares", "held, freed, stakes",
          "held, 0 if freed == 7_700 else freed, stakes"),
]  # fmt: skip
