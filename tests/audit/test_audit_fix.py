import pytest

from audit.audit_exports import FILES, export, found, run, skipped
from audit.audit_recordings import frame

BBO = "JPMX-a-bbo"


def message(kind, second, sender, target, body):
    pairs = [(int(tag), value) for tag, _, value in (f.partition("=") for f in body.split())]
    time = f"20240304-02:00:{second:06.3f}"
    return frame([(35, kind), (49, sender), (56, target), (52, time), *pairs, (60, time)])


def order(second, client, id, side, more=""):
    terms = f"11={id} 55=0005 54={side} 38=1000 40=P 18=M {more}"
    return [
        message("D", second, client, "POOL", terms),
        message("8", second, "POOL", client, f"{terms} 37=O{client}{id} 17=A{client}{id} 150=0"),
    ]


def fill(second, client, id, side, price="60.05", qty=1000, more=""):
    body = f"11={id} 55=0005 54={side} 17=F{client} 150=F 32={qty} 31={price} 880=T1 {more}"
    return message("8", second, "POOL", client, body)


def day(price="60.05"):
    orders = [*order(1, "A", "b1", 1), *order(10, "C", "s1", 2)]
    return [*orders, fill(10, "A", "b1", 1, price), fill(10, "C", "s1", 2, price)]


def audited(folder, lines, join="\n", **files):
    export(folder, orders=None, trades=None, **files)
    (folder / "day.log").write_text(join.join(lines) + join)
    return run(folder)


FORMS = {
    "bars": lambda text: text.replace("\x01", "|"),
    "carets": lambda text: text.replace("\x01", "^A"),
    "spelt out": lambda text: text.replace("\x01", "<SOH>"),
    "semicolons": lambda text: text.replace("\x01", ";"),
    "framed by a logger": lambda text: f"2024-03-04 10:00:00 INFO in: {text} (120 bytes)",
    "no checksum": lambda text: text[: text.rindex("10=")],
    "bar in a value": lambda text: text.replace("\x0155=", "\x0158=a|b=c\x0155=").replace(
        "\x01", "|"
    ),
    "fixt": lambda text: text.replace("FIX.4.4", "FIXT.1.1"),
    "nanoseconds": lambda text: text.replace(".000\x01", ".000000000\x01"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_log_gives_the_same_finding(tmp_path, form):
    report = audited(tmp_path, ["Session started", *map(FORMS[form], day("60.15"))])
    assert (found(report), skipped(report)) == ([(BBO, "day.log", 6)], {"not a FIX message": 1})


def test_a_log_on_one_line(tmp_path):
    assert found(audited(tmp_path, day("60.15"), join="")) == [(BBO, "day.log", 1)]


def test_resends_are_dropped_and_counted(tmp_path):
    again = [fill(10, "A", "b1", 1, more="43=Y"), *order(1, "A", "b1", 1, "43=Y")]
    report = audited(tmp_path, [*day(), *again])
    assert (report.verdict, skipped(report)) == ("conforms", {"a resend or a second copy": 3})


def test_two_clients_may_use_one_id(tmp_path):
    lines = [line.replace("b1", "x1").replace("s1", "x1") for line in day()]
    assert audited(tmp_path, [line[: line.rindex("10=")] for line in lines]).verdict == "conforms"


def test_a_replace_chain_is_followed(tmp_path):
    def chain(limit):
        terms = f"11=b2 41=b1 55=0005 54=1 38=1000 40=P 18=M 44={limit}"
        amend = [
            message("G", 2, "A", "POOL", terms),
            message("8", 2, "POOL", "A", f"{terms} 150=5"),
        ]
        return [*day()[:2], *amend, *day()[2:4], fill(10, "A", "b2", 1), day()[-1]]

    assert audited(tmp_path, chain("60.05")).verdict == "conforms"
    assert found(audited(tmp_path, chain("60.00"))) == [("JPMX-a-limit", "day.log", 7)]


def test_a_fill_may_come_while_a_cancel_is_pending(tmp_path):
    ids = "11=c1 41=b1 55=0005 54=1"
    pending = [
        message("F", 9.999, "A", "POOL", ids),
        message("8", 9.999, "POOL", "A", f"{ids} 150=6"),
    ]
    too_late = message("9", 10.001, "POOL", "A", "11=c1 41=b1 434=1")
    assert audited(tmp_path, [*day()[:2], *pending, *day()[2:], too_late]).verdict == "conforms"


@pytest.mark.parametrize(
    ("change", "rules"),
    [("150=H", []), ("150=G 32=1000 31=60.05", []), ("150=G 32=1000 31=60.20", [BBO])],
)
def test_busts_and_corrections_are_applied(tmp_path, change, rules):
    later = message("8", 40, "POOL", "A", f"11=b1 55=0005 54=1 17=X1 19=FA {change}")
    report = audited(tmp_path, [*day("60.15"), later])
    assert [v.rule for v in report.violations] == rules
    assert len(report.tables["Trades busted or corrected"]) == 1


def test_sides_that_are_told_different_trades(tmp_path):
    report = audited(tmp_path, [*day()[:-1], fill(10, "C", "s1", 2, qty=900)])
    assert found(report) == [("JPMX-KIT-fix-reports", "day.log", 5)]


def test_a_cut_last_line_fails_nothing(tmp_path):
    report = audited(tmp_path, [*day()[:-1], day()[-1][:70]])
    assert report.verdict == "conforms_in_part"
    assert skipped(report) == {"cut off at the end of the file": 1}


def test_a_garbled_message_is_not_believed(tmp_path):
    lines = [*day()[:4], day()[4].replace("60.05", "69.05"), day()[5]]
    report = audited(tmp_path, lines)
    assert (report.verdict, skipped(report)) == ("conforms_in_part", {"could not be read": 1})


def test_only_the_operators_own_orders_are_principal(tmp_path):
    lines = [*day()[:2], *order(10, "C", "s1", 2, "528=P"), *day()[4:]]
    assert audited(tmp_path, lines).verdict == "conforms"
    own = FILES["clients"].replace("C,broker", "C,principal")
    assert {v.rule for v in audited(tmp_path, lines, clients=own).violations} == {"JPMX-i"}


def test_quotes_may_come_from_market_data(tmp_path):
    snapshot = message("W", 0, "FEED", "POOL", "55=5.HK 268=2 269=0 270=60.00 269=1 270=60.10")
    update = message("X", 5, "FEED", "POOL", "268=1 279=1 269=1 55=0005 270=60.02")
    assert audited(tmp_path, [snapshot, *day()], quotes=None).verdict == "conforms"
    assert found(audited(tmp_path, [snapshot, update, *day()], quotes=None))[0][0] == BBO
