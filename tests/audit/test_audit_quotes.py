"""Quotes in bulk: a vendor's layouts, and the quick ways held to the plain ones."""

import random
import re

import numpy as np
import pytest
from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.prices import decimal, units
from alp_reference.times import instant, iso
from alp_reference.venues import build
from alp_specs.catalogue import rulebook
from alpcheck.audit import spill
from alpcheck.audit.options import Options
from alpcheck.audit.quotes import book
from alpcheck.audit.read import fix_columns, sources, table_columns
from alpcheck.audit.read.batch import Batch
from alpcheck.audit.read.recognise import find_sources
from alpcheck.audit.rebuild.messages import single_messages
from alpcheck.errors import InputError
from alpcheck.fix.venue.quote_file import read_script
from alpcheck.fix_messages import STANDARD
from alpcheck.generate import Days
from alpcheck.session import Step
from alpcheck.tables.mapping import Mapping
from audit.audit_exports import DAY, FILES, OFF_QUOTE, export, found, run, skipped
from audit.audit_recordings import frame, utc, write_csv, write_fix

VENUES = ("blockmatch", "clsa", "jpmx", "posit-2019", "posit-2023")
SEEDS = 16
BBO = [("JPMX-a-bbo", "trades.csv", 2)]
HISTORIES = {
    "current": "#RIC,Date-Time,GMT Offset,Type,Price,Volume,Bid Price,Bid Size,Ask Price\n"
    f"0005.HK,{DAY}T01:30:00.000000000Z,+8,Quote,,,60.00,400,60.20\n"
    f"0005.HK,{DAY}T01:40:00.000000000Z,+8,Trade,70,400,,,\n"
    f"0005.HK,{DAY}T01:45:00.000000000Z,+8,Quote,,,,,60.10\n"
    f"0005.HK,{DAY}T01:46:00.000000000Z,+8,Quote,,,,800,\n",
    "with brokers": "RIC,Date-Time,Type,Price,Volume,Buyer ID,Bid Price,Seller ID,Ask Price\n"
    f"0005.HK,{DAY}T09:30:00+08,Quote,,,,60.00,,\n0005.HK,{DAY}T09:31:00+08,Quote,,,,,,60.10\n"
    f"0005.HK,{DAY}T09:40:00+08,Trade,70,400,1234,,4321,\n",
    "older": "#RIC,Date[G],Time[G],GMT Offset,Type,Bid Price,Ask Price\n"
    "0005.HK,04-MAR-2024,01:30:00.000,+8,Quote,59.00,60.10\n"
    "0005.HK,04-MAR-2024,01:45:00.000,+8,Quote,60.00,\n",
    "no zone in the time": "RIC,Date-Time,GMT Offset,Bid,Ask\n"
    f"0005.HK,{DAY} 01:30:00,8,59.00,60.10\n0005.HK,{DAY} 01:45:00,8,60.00,\n",
    "local": "#RIC,Date[L],Time[L],GMT Offset,Bid Price,Ask Price\n"
    "0005.HK,20240304,09:30:00,+8,60.00,60.10\n0005.HK,20240304,10:30:00,+8,60.10,60.20\n",
    "a row for each side": "time,ticker,type,price,size\n"
    f"{DAY} 09:30:00,5 HK,BID,60.00,400\n{DAY} 09:30:00,5 HK,ASK,60.20,400\n"
    f"{DAY} 09:40:00,5 HK,TRADE,70,400\n{DAY} 09:45:00,5 HK,ASK,60.10,400\n",
    "sides in turn": "time,symbol,bid,ask\n"
    + f"{DAY} 09:30:00,5,60.00,\n{DAY} 09:30:00,5,,60.10\n" * 10,
}


@pytest.mark.parametrize("layout", HISTORIES)
def test_a_tick_history_gives_only_the_side_that_changed(tmp_path, layout):
    report = run(export(tmp_path, quotes=HISTORIES[layout]))
    assert (found(report), report.shortfalls) == ([], run(export(tmp_path)).shortfalls)
    report = run(export(tmp_path, quotes=HISTORIES[layout], trades=OFF_QUOTE))
    assert found(report) == BBO
    book = report.violations[0].steps[-1].book
    assert (book.bid, book.ask) == ("60.00", "60.10")


@pytest.mark.parametrize("layout", ["current", "older", "no zone in the time"])
def test_the_served_venue_reads_a_tick_history_alike(tmp_path, layout):
    (tmp_path / "quotes.csv").write_text(HISTORIES[layout])
    start, *_, last = read_script(tmp_path / "quotes.csv", [])
    assert (start.time, last.bid, last.ask) == (f"{DAY}T09:30:00+08:00", "60.00", "60.10")


def test_elsewhere_an_empty_side_is_no_quote_unless_the_mapping_says(tmp_path):
    export(tmp_path, quotes=f"{FILES['quotes']}{DAY} 10:00:03,0005,,60.10\n")
    assert [line for _, _, line in found(run(tmp_path))] == [2]
    (tmp_path / "map.toml").write_text('[files."quotes*"]\nempty_side = "unchanged"\n')
    assert found(run(tmp_path, mapping=tmp_path / "map.toml")) == []


def test_a_side_that_a_lost_row_may_have_changed_is_not_carried_on(tmp_path):
    quotes = HISTORIES["older"].replace("60.10", "60.01") + (
        "0005.HK,04-MAR-2024,01:50:00.000,+8,Quote,,60.1O\n"
        "0005.HK,04-MAR-2024,01:55:00.000,+8,Quote,60.00,\n"
    )
    report = run(export(tmp_path, quotes=quotes))
    assert (found(report), skipped(report)) == ([], {"could not be read": 1})


def with_more_quotes(inputs, dice):
    """Between each two inputs, some quotes that repeat the last and some that move a little."""
    quotes = {}
    for before, message in zip(inputs, [*inputs[1:], None], strict=True):
        yield before
        if isinstance(before, m.Quote):
            quotes[before.symbol] = before
        start, end = instant(before.time), instant((message or before).time)
        for time in sorted(dice.randint(start, end) for _ in range(6 * bool(quotes))):
            quote = replace(dice.choice([*quotes.values()]), time=iso(time))
            if quote.bid and quote.ask and dice.random() < 0.3:
                move = (units(quote.ask) - units(quote.bid)) * dice.choice((-1, 1))
                if min(units(quote.bid), units(quote.ask)) + move > 0:
                    bid, ask = (decimal(units(side) + move) for side in (quote.bid, quote.ask))
                    quote = quotes[quote.symbol] = replace(quote, bid=bid, ask=ask)
            yield quote


def resting_orders(venue, dice):
    """Orders that wait for the quote to reach them, over a halt and the lunch break."""
    now = instant(f"{DAY}T11:55:00")
    clients = tuple(m.Client(name, "institution") for name in "ABCD")
    yield m.Reset(iso(now), (m.Instrument("0005", 100),), clients, 1)
    yield m.Quote(iso(now), "0005", "60.00", "60.10", "70.00", "50.00")
    for number in range(40):
        now += dice.choice((0, 1000, 30_000, 10**6, 2 * 10**7, 2 * 10**7)) + 36 * 10**8 * (
            number == 30
        )
        time, id, side = iso(now), f"o{number}", dice.choice(("buy", "sell"))
        limit = decimal(600_500 + 500 * dice.randint(-5, 5))
        if number in (15, 17):
            yield m.Status(time, "0005", "halted" if number == 15 else "trading")
        elif number % 4 == 3:
            earlier = f"o{dice.randrange(number)}"
            yield dice.choice((m.Cancel(time, earlier), m.Amend(time, earlier, None, limit)))
        else:
            terms = {"limit": limit, "peg": dice.choice((None, None, "near", "mid"))}
            if "no_cross" in rulebook(venue).by_topic():
                terms |= {"peg": None, "crossing": dice.choice((2, 2, 2, 4, 7))}
            terms |= dice.choice(({}, {}, {"min_qty": 200}, {"expire": iso(now + 10**7)}))
            yield m.New(
                time, id, dice.choice("ABCD"), "0005", side, dice.randint(1, 4) * 100, **terms
            )


def recorded(venue, seed):
    """A day of an engine that misses some quotes, so that it both trades wrongly and fails to."""
    dice, engine = random.Random(seed), build(venue)
    features = {"core", "conditional", "routing"} & {*rulebook(venue).features}
    day = (
        Days(venue, 3, sorted(features)).day(seed) if seed % 4 == 1 else resting_orders(venue, dice)
    )
    steps = []
    for message in with_more_quotes([*day][:120], dice):
        deaf = isinstance(message, m.Quote) and dice.random() < 0.5 * (seed % 3 > 0)
        steps.append(Step(message, [] if deaf else engine.handle(message), []))
    return steps


def keep_all(rows, *_):
    return np.ones(len(rows), bool), np.zeros(len(rows), bool)


def findings(report):
    violations = [(v.rule, v.file, v.line, v.message) for v in report.violations]
    return report.verdict, report.events, violations, skipped(report)


def check_against_plain(folder, monkeypatch, venue, seed):
    steps = recorded(venue, seed)
    delay = 3000 * (seed % 4 == 3)
    if seed % 4 == 2:
        write_fix(folder, steps)
    else:
        write_csv(folder, steps, answers=seed % 8 != 4, delay=delay)
    options = {"latency": 50_000 * (seed % 5 == 4)}
    quick = run(folder, venue, **options)
    with monkeypatch.context() as patch:
        patch.setattr(book, "sift", keep_all)
        patch.setattr(table_columns, "WORTH_IT_BYTES", 1 << 40)
        patch.setattr(fix_columns, "WORTH_IT_BYTES", 1 << 40)
        assert findings(quick) == findings(run(folder, venue, **options))
    return len(quick.violations)


@pytest.mark.parametrize("venue", VENUES)
def test_thinning_quotes_changes_no_finding(tmp_path, monkeypatch, venue):
    monkeypatch.setattr(spill, "ROWS_AT_ONCE", 100)
    assert sum(check_against_plain(tmp_path / str(n), monkeypatch, venue, n) for n in range(1, 6))


def test_a_missed_cross_is_found_at_a_quote_far_from_any_order(tmp_path):
    orders = "time,id,client,symbol,side,qty,limit\n" + "".join(
        f"{DAY} 10:00:01,{side},A,0005,{side},100,61\n".replace("A,0005,s", "C,0005,s")
        for side in ("buy", "sell")
    )
    bids = ["60"] * 50 + ["59"] * 50 + ["60.95"] + ["60"] * 50
    quotes = "time,symbol,bid,ask\n" + "".join(
        f"{iso(instant(f'{DAY}T10:00') + n * 10**7)},5,{bid},{float(bid) + 0.1:.2f}\n"
        for n, bid in enumerate(bids)
    )
    report = run(export(tmp_path, orders=orders, quotes=quotes, trades=OFF_QUOTE.split("\n")[0]))
    assert found(report) == [("JPMX-d-cross", "quotes.csv", 102)]


TIMES = [
    lambda time: iso(time),
    lambda time: iso(time)[:23].replace("T", " "),
    lambda time: f'"{iso(time)[:19]}"',
    lambda time: iso(time)[:26].replace("-", ".").replace("T", "D") + "000",
    lambda time: "04-MAR-24 " + iso(time)[11:26].replace(":", ".") + " AM",
    lambda time: str(time // 1000 - 8 * 3_600_000),
    lambda time: re.sub("[-:T]", "", iso(time)[:23]),
    utc,
]
NOISE = ["", '"', ",", "\n", " ", "9", "0", ".", "x", "-", "|", "=", "\uff11", "\n\n"]


def damaged(lines, dice):
    for at in dice.sample(range(1, len(lines)), dice.choice((0, 3, 30))):
        place = dice.randrange(len(lines[at]))
        lines[at] = lines[at][:place] + dice.choice(NOISE) + lines[at][place + 1 :]
    return "\n".join(lines) + dice.choice(("", "\n"))


def ticks(dice):
    time = instant(f"{DAY}T10:00:00.000001")
    for _ in range(200):
        time += dice.choice((0, 1000, 999_000, 7_000_000))
        prices = (dice.choice(("60", "60.05", "1000.5", "0", "0.001", "")) for _ in "ba")
        yield time, dice.choice(("5", "0700.HK", "12345 HK Equity")), *prices


def table(dice):
    spell, said = dice.choice(TIMES), ("Quote",) * 9 + ("Trade", '"a,b"')
    rows = [
        f"{spell(t)},{stock},{bid},{ask},{dice.choice(said)}" for t, stock, bid, ask in ticks(dice)
    ]
    last = dice.choice(("type", "remark"))
    header = f"time,{dice.choice(('symbol', '#RIC'))},bid,ask,{last}"
    return [header, *rows[:: dice.choice((1, -1))]]


def feed(dice):
    separator, prefix = dice.choice(("\x01", "|", "^A")), dice.choice(("", "10:00 | in: "))
    lines = []
    for number, (time, stock, bid, ask) in enumerate(ticks(dice)):
        sides = [
            (kind, price)
            for kind, price in zip(dice.choice(("01", "01", "27")), (bid, ask), strict=True)
            if price
        ]
        update = [(279, dice.choice("0112"))] * (dice.random() < 0.4)
        entries = [
            pair
            for kind, price in sides
            for pair in (
                *update,
                (269, kind),
                (270, price),
                (271, dice.choice(("400",) * 5 + ("0",))),
            )
        ]
        header = [(35, "X" if update else "W"), (34, number), (52, utc(time)), (55, stock)]
        lines.append(
            prefix + frame([*header, (268, len(sides)), *entries]).replace("\x01", separator)
        )
    return lines


def quotes_read(path):
    """Each stock's quotes and gaps with their lines, and the lines that were skipped."""
    try:
        (source,), _ = find_sources([path], Mapping(), STANDARD, Options(), path.parent)
        (parsed,) = (sources.parse((source, *each)) for each in source.blocks())
    except InputError as error:
        return str(error)
    store, indexes = spill.Spill(path.with_name("spill")), {}
    store.path.write_bytes(b"")
    store.write((indexes.setdefault(shelf, bytearray()), page) for _, shelf, page in parsed.pages)
    books = {}
    for symbol, index in indexes.items():
        events = book.BookEvents(store.path, bytes(index), symbol, (), 0).events()
        events = single_messages(events, symbol, STANDARD, parsed.skips, fills=True)
        books[symbol] = [(event.line, event.time, event.message) for event in events]
    return {s: each for s, each in books.items() if each}, parsed.records, parsed.skips


@pytest.mark.parametrize(("write", "reader"), [(table, table_columns), (feed, fix_columns)])
def test_columns_read_at_once_are_what_rows_read_singly_are(tmp_path, monkeypatch, write, reader):
    monkeypatch.setattr(book, "sift", keep_all)
    add, at_once = Batch.add_quotes, []
    monkeypatch.setattr(Batch, "add_quotes", lambda *a: (at_once.append(len(a[1])), add(*a)))
    for seed in range(SEEDS):
        dice = random.Random(seed)
        (tmp_path / "quotes").write_text(damaged(write(dice), dice), encoding="utf-8")
        monkeypatch.setattr(reader, "WORTH_IT_BYTES", 0)
        quick = quotes_read(tmp_path / "quotes")
        monkeypatch.setattr(reader, "WORTH_IT_BYTES", 1 << 40)
        assert quick == quotes_read(tmp_path / "quotes"), seed
    assert sum(at_once) > 80 * SEEDS
