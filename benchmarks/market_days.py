"""Seeded days of the JPM-X reference, written as a trace, as CSV, as Parquet or as a FIX log."""

import random
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path

from alp_reference import messages as m
from alp_reference.prices import decimal
from alp_reference.times import HOUR, MINUTE, SECOND, instant, iso
from alp_reference.venues import build
from alp_reference.wire import encode

VENUE = "jpmx"
CLIENTS = [m.Client(f"C{n}", ("institution", "broker")[n % 2]) for n in range(50)]
LOT, TICK = 100, 500
MOST_RESTING = 40

# Of a day's events, the share that are quotes; and of those, the share that move a price.
# Answers and trades come on top. On the light day they and the requests are 2% together.
DAYS = {"market": (0.98, 0.1), "light": (0.992, 0.1), "orders": (0.0, 0.0)}

_OPEN, _MORNING = instant("2024-03-04T09:30:01"), 149 * MINUTE
_LUNCH, _TRADING = 61 * MINUTE, 328 * MINUTE

Steps = Iterator[tuple[int, m.Input, list[m.Output]]]
"""A quote that changes only a size is the same object again, with its first time."""


def trading(day: str, events: int, stocks: int) -> Steps:
    dice, engine, (quotes, moves) = random.Random(1), build(VENUE), DAYS[day]
    symbols = [f"{n + 1:04d}" for n in range(stocks)]
    bids = {symbol: TICK * dice.randrange(800, 1600) for symbol in symbols}
    last: dict[str, m.Quote] = {}
    entered: dict[str, deque[str]] = {symbol: deque() for symbol in symbols}
    instruments = tuple(m.Instrument(symbol, LOT) for symbol in symbols)
    message: m.Input = m.Reset(iso(_OPEN), instruments, tuple(CLIENTS), 1)
    yield _OPEN, message, engine.handle(message)
    for number in range(1, events + 1):
        since = number * _TRADING // events
        now = _OPEN + since + _LUNCH * (since > _MORNING)
        symbol, draw = symbols[int(dice.random() * stocks)], dice.random()
        if symbol not in last or draw < quotes * moves:
            bid = bids[symbol] + TICK * dice.choice((-1, 1))
            bid = bids[symbol] = min(max(bid, 500 * TICK), 1900 * TICK)
            message = last[symbol] = m.Quote(
                iso(now), symbol, decimal(bid), decimal(bid + 2 * TICK)
            )
        elif draw < quotes:
            yield now, last[symbol], []
            continue
        elif len(entered[symbol]) > MOST_RESTING:
            message = m.Cancel(iso(now), entered[symbol].popleft())
        else:
            limit = decimal(bids[symbol] + TICK * dice.randrange(-2, 5))
            terms = {"limit": limit} if dice.random() < 0.7 else {"peg": "mid"}
            client, side = dice.choice(CLIENTS).id, dice.choice(("buy", "sell"))
            qty = LOT * dice.randint(1, 20)
            message = m.New(iso(now), f"o{number}", client, symbol, side, qty, **terms)
            entered[symbol].append(message.id)
        yield now, message, engine.handle(message)


def write_trace(folder: Path, steps: Steps) -> None:
    with (folder / "day.jsonl").open("wb") as file:
        for now, message, outputs in steps:
            if isinstance(message, m.Quote):
                message = m.Quote(iso(now), message.symbol, message.bid, message.ask)
            file.writelines(encode(each) + b"\n" for each in (message, *outputs))


def write_lists(folder: Path, reset: m.Reset) -> None:
    stocks = "".join(f"{each.symbol},{each.lot}\n" for each in reset.instruments)
    (folder / "instruments.csv").write_text(f"symbol,lot\n{stocks}")
    clients = "".join(f"{each.id},{each.tier},Y,N\n" for each in reset.clients)
    (folder / "clients.csv").write_text(f"client,tier,qualified,opted_out\n{clients}")


@lru_cache(maxsize=4)
def _second(second: int, fix: bool) -> str:
    if fix:
        return iso(second * SECOND - 8 * HOUR)[:19].replace("-", "").replace("T", "-")
    return iso(second * SECOND)[:19].replace("T", " ")


def _stamp(now: int, fix: bool = False) -> str:
    return f"{_second(now // SECOND, fix)}.{now % SECOND:06d}"


def write_csv(folder: Path, steps: Steps) -> None:
    headers = {
        "quotes": "time,symbol,bid,ask,bid_size,ask_size",
        "orders": "time,action,order_id,client,symbol,side,qty,limit,peg,tif,min_qty,capacity",
        "trades": "time,symbol,buy_order_id,sell_order_id,qty,price",
    }
    write_lists(folder, next(steps)[1])
    with ExitStack() as stack:
        files = [stack.enter_context((folder / f"{n}.csv").open("w")) for n in headers]
        for file, header in zip(files, headers.values(), strict=True):
            print(header, file=file)
        quotes, orders, trades = (file.write for file in files)
        for now, message, outputs in steps:
            time = _stamp(now)
            for it in (message, *outputs):
                if type(it) is m.Quote:
                    quotes(f"{time},{it.symbol},{it.bid},{it.ask},{now % 97 + 1}00,4000\n")
                elif type(it) is m.Trade:
                    trades(f"{time},{it.symbol},{it.buy},{it.sell},{it.qty},{it.price}\n")
                elif type(it) is m.New:
                    terms = f"{it.side},{it.qty},{it.limit or ''},{it.peg or ''},day,,agency"
                    orders(f"{time},new,{it.id},{it.client},{it.symbol},{terms}\n")
                else:
                    orders(f"{time},{type(it).__name__.lower()},{it.id},,,,,,,,,\n")


def write_parquet(folder: Path, steps: Steps) -> None:
    from pyarrow import csv, parquet

    write_csv(folder, steps)
    for path in (folder / f"{name}.csv" for name in ("quotes", "orders", "trades")):
        types = dict.fromkeys(("symbol", "client", "limit", "peg", "tif", "capacity"), "string")
        with (
            csv.open_csv(path, convert_options=csv.ConvertOptions(column_types=types)) as batches,
            parquet.ParquetWriter(path.with_suffix(".parquet"), batches.schema) as writer,
        ):
            for batch in batches:
                writer.write_batch(batch)
        path.unlink()


def write_fix(folder: Path, steps: Steps) -> None:
    write_lists(folder, next(steps)[1])
    orders: dict[str, tuple[str, str]] = {}
    with (folder / "day.fix").open("wb") as file:
        number = 0
        for now, message, outputs in steps:
            for each in (message, *outputs):
                for kind, sender, target, body in _fix_messages(each, orders, number, now):
                    number += 1
                    header = (
                        f"35={kind}|49={sender}|56={target}|34={number}|52={_stamp(now, True)}|"
                    )
                    text = f"8=FIX.4.4|9={len(header) + len(body)}|{header}{body}"
                    data = text.replace("|", "\x01").encode()
                    file.write(b"%b10=%03d\x01\n" % (data, sum(data) % 256))


def _fix_messages(
    it: m.Input | m.Output, orders: dict[str, tuple[str, str]], number: int, now: int
) -> list[tuple[str, str, str, str]]:
    """Each one's type, sender, target and body. `orders` has each order's client and terms."""
    if type(it) is m.Quote:
        sides = f"269=0|270={it.bid}|271={now % 97 + 1}00|269=1|270={it.ask}|271=4000|"
        return [("W", "FEED", "POOL", f"55={it.symbol}|268=2|{sides}")]
    if type(it) is m.Trade:
        fill = f"150=F|32={it.qty}|31={it.price}|880=T{number}|"
        return [
            ("8", "POOL", orders[id][0], f"11={id}|17=E{number}{id}|{fill}{orders[id][1]}")
            for id in (it.buy, it.sell)
        ]
    if type(it) is m.New:
        price = f"40=2|44={it.limit}|" if it.limit else "40=P|18=M|"
        terms = f"55={it.symbol}|54={1 if it.side == 'buy' else 2}|38={it.qty}|{price}528=A|"
        orders[it.id] = (it.client, terms)
        return [("D", it.client, "POOL", f"11={it.id}|{terms}")]
    client, terms = orders[it.id]
    ids = f"11={it.id}|" if type(it) in (m.Accepted, m.Rejected) else f"11=x{it.id}|41={it.id}|"
    if type(it) is m.Cancel:
        return [("F", client, "POOL", ids + terms)]
    if type(it) is m.Refused:
        return [("9", "POOL", client, f"{ids}434=1|")]
    kind = {m.Accepted: 0, m.Rejected: 8, m.Cancelled: 4}[type(it)]
    return [("8", "POOL", client, f"{ids}17=E{number}|150={kind}|{terms}")]


FORMS: dict[str, Callable[[Path, Steps], None]] = {
    "csv": write_csv,
    "parquet": write_parquet,
    "fix": write_fix,
    "trace": write_trace,
}
