"""A small hand-made export at JPM-X, for tests to alter, and short ways to read a report."""

from pathlib import Path

from alpcheck.audit import Options, audit

DAY = "2024-03-04"
FILES = {
    "instruments": "symbol,lot\n0005,100\n",
    "clients": (
        "client,tier,avoid_tiers,qualified\nA,institution,,Y\nB,institution,broker,Y\nC,broker,,Y\n"
    ),
    "quotes": f"time,symbol,bid,ask\n{DAY} 10:00:00,0005,60.00,60.10\n",
    "orders": (
        "time,order_id,client,symbol,side,qty,limit,peg,tif\n"
        f"{DAY} 10:00:01,b1,A,0005,buy,1000,,mid,day\n"
        f"{DAY} 10:00:02,b2,B,0005,buy,1000,,mid,day\n"
        f"{DAY} 10:00:10,s1,C,0005,sell,1000,,mid,ioc\n"
    ),
    "trades": (
        "time,trade_id,symbol,buy_order_id,sell_order_id,qty,price\n"
        f"{DAY} 10:00:10,T1,0005,b1,s1,1000,60.05\n"
    ),
}
# The same trade, above the offer.
OFF_QUOTE = FILES["trades"].replace("60.05", "60.15")


def export(folder, **files):
    """Write the export. A file given as None is left out, and bytes are written as they are."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (FILES | files).items():
        if text is not None:
            data = text if isinstance(text, bytes) else text.encode()
            (folder / f"{name}.csv").write_bytes(data)
    return folder


def table(header, *rows):
    """A CSV file whose rows each begin with a time of day."""
    return header + "\n" + "".join(f"{DAY} {row}\n" for row in rows)


def run(folder, venue="jpmx", **options):
    return audit(venue, [folder], Options(**{"jobs": 1} | options))


def found(report):
    return [(v.rule, Path(v.file).name, v.line) for v in report.violations]


def rule(report, rule_id):
    return next(result for result in report.rules if result.rule == rule_id)


def skipped(report):
    return {row["why"]: row["count"] for row in report.tables.get("Skipped lines", ())}
