"""The rule on execution reports. The right reports here are worked out from the standard."""

import pytest

from alp_reference import messages as m
from alpcheck.fix_messages import STANDARD
from alpcheck.fix_messages.blotter import Blotter
from alpcheck.fix_messages.requests import Request
from fix.fix_venue import pairs

T = "2024-03-04T10:00:00+08:00"
BUY, SELL = "37=B|55=X|54=1", "55=X|54=2"


def new(name, side, qty):
    return Request(m.New(T, name, "A", "X", side, qty))


# A buy of 1,000 gets 300 at 60.00, is replaced to 800, gets 100 at 60.10, has its first trade
# busted, and is cancelled twice. 300 at 60.00 and 100 at 60.10 average 60.025.
STORY = [
    (new("b", "buy", 1000), [f"{BUY}|11=b|17=1|150=0|39=0|38=1000|14=0|151=1000|6=0"]),
    (
        new("s", "sell", 300),
        [
            f"{SELL}|37=S|11=s|17=2|150=0|39=0|38=300|14=0|151=300|6=0",
            f"{BUY}|11=b|17=3|150=F|39=1|32=300|31=60|14=300|151=700|6=60",
            f"{SELL}|37=S|11=s|17=4|150=F|39=2|32=300|31=60.00|14=300|151=0|6=60",
        ],
    ),
    (
        Request(m.Amend(T, "b", 800), "b2"),
        [f"{BUY}|11=b2|41=b|17=5|150=5|39=1|38=800|14=300|151=500|6=60"],
    ),
    (
        new("t", "sell", 100),
        [
            f"{SELL}|37=T|11=t|17=6|150=0|39=0|14=0|151=100|6=0",
            f"{BUY}|11=b2|17=7|150=F|39=1|32=100|31=60.1|14=400|151=400|6=60.025",
            f"{SELL}|37=T|11=t|17=8|150=F|39=2|32=100|31=60.1|14=100|151=0|6=60.1",
        ],
    ),
    (
        Request(m.Bust(T, "b", "s")),
        [
            f"{BUY}|11=b2|17=9|19=3|150=H|39=1|14=100|151=400|6=60.1",
            f"{SELL}|37=S|11=s|17=10|19=4|150=H|39=4|14=0|151=0|6=0",
        ],
    ),
    (Request(m.Cancel(T, "b"), "b3"), [f"{BUY}|11=b3|41=b2|17=11|150=4|39=4|14=100|151=0|6=60.1"]),
    (Request(m.Cancel(T, "b"), "b4"), ["35=9|37=B|11=b4|41=b2|39=4|434=1"]),
]


def play(story, version="FIX.4.4"):
    blotter, outputs, problems = Blotter(STANDARD), [], []
    for request, reports in story:
        messages = [dict(pairs(f"8={version}|35=8|{report}")) for report in reports if report]
        found = blotter.read(request, messages)
        outputs += found[0]
        problems += [problem.message for problem in found[1]]
    return outputs, problems


def changed(step, place, change):
    """The story with fields of one report changed, or with that report left out."""
    story = [(request, list(reports)) for request, reports in STORY]
    reports = story[step][1]
    reports[place] = change and f"{reports[place]}|{change}"
    return story


def test_right_reports_pass():
    assert play(STORY) == (
        [
            m.Accepted("b"),
            m.Accepted("s"),
            m.Trade("X", "b", "s", 300, "60.00"),
            m.Amended("b"),
            m.Accepted("t"),
            m.Trade("X", "b", "t", 100, "60.10"),
            m.Busted("b", "s"),
            m.Cancelled("b", 400),
            m.Refused("b"),
        ],
        [],
    )


@pytest.mark.parametrize(
    ("step", "place", "change", "problem"),
    [
        (0, 0, "6=", "has no AvgPx (6)"),
        (0, 0, "14=many", "cannot be read: tag 14"),
        (0, 0, "55=Y", "Symbol (55) as Y"),
        (0, 0, "54=2", "Side (54) as sell"),
        (0, 0, "11=nobody", "names no order"),
        (1, 1, "39=2", "OrdStatus (39) as 2"),
        (1, 2, "39=1", "OrdStatus (39) as 1"),
        (1, 1, "150=1", "ExecType (150) as 1"),
        (1, 1, "151=1000", "LeavesQty (151) as 1000"),
        (1, 1, "37=Z", "OrderID (37) as Z"),
        (1, 2, "31=60.05|6=60.05", "300 at 60.00, which the other side is not told"),
        (1, 2, "32=200|14=200|151=100|39=1", "300 at 60.00, which the other side is not told"),
        (1, 2, None, "the other side is not told"),
        (2, 0, "41=", "has no OrigClOrdID"),
        (2, 0, "11=b", "ClOrdID (11) as b."),
        (2, 0, "38=1000", "OrderQty (38) as 1000"),
        (2, 0, "17=1", "repeats ExecID"),
        (3, 1, "11=b", "ClOrdID (11) as b."),
        (3, 1, "14=100", "CumQty (14) as 100"),
        (3, 1, "6=60.1", "AvgPx (6) as 60.10"),
        (4, 0, "19=4", "ExecRefID (19) as 4"),
        (4, 0, "14=400", "CumQty (14) as 400"),
        (4, 1, None, "the two sides are not told the same"),
        (5, 0, "41=b", "OrigClOrdID (41) as b."),
        (5, 0, "39=1", "OrdStatus (39) as 1"),
        (6, 0, "434=2", "CxlRejResponseTo"),
        (6, 0, "39=0", "OrdStatus (39) as 0"),
    ],
)
def test_each_check_can_fail(step, place, change, problem):
    assert problem in play(changed(step, place, change))[1][0]


def test_fix_42_has_its_own_exec_types():
    def problems(first, second):
        ack, buy, sell = STORY[1][1]
        reports = [f"{ack}|20=0", f"{buy}|20=0|150={first}", f"{sell}|20=0|150={second}"]
        opening = (STORY[0][0], [STORY[0][1][0] + "|20=0"])
        return play([opening, (STORY[1][0], reports)], "FIX.4.2")[1]

    assert problems("1", "2") == []
    assert "ExecType (150) as 2" in problems("2", "2")[0]
    assert "ExecType (150) as F" in problems("1", "F")[0]
    assert "has no ExecTransType" in play(STORY, "FIX.4.2")[1][0]


def test_pending_states_are_passed_over():
    story = [
        (STORY[0][0], [f"{BUY}|11=b|150=A|39=A", *STORY[0][1]]),
        (
            Request(m.Cancel(T, "b"), "b2"),
            [
                f"{BUY}|11=b2|41=b|17=2|150=6|39=6|14=0|151=1000|6=0",
                f"{BUY}|11=b2|41=b|17=3|150=4|39=4|14=0|151=0|6=0",
            ],
        ),
    ]
    assert play(story) == ([m.Accepted("b"), m.Cancelled("b", 1000)], [])


def test_one_fill_may_face_several_and_the_resting_side_may_hear_first():
    story = [
        (new("s", "sell", 300), [STORY[1][1][0]]),
        (new("t", "sell", 100), [STORY[3][1][0]]),
        (
            new("b", "buy", 1000),
            [
                STORY[1][1][2],
                STORY[0][1][0],
                f"{BUY}|11=b|17=20|150=F|39=1|32=400|31=60|14=400|151=600|6=60",
                f"{SELL}|37=T|11=t|17=21|150=F|39=2|32=100|31=60|14=100|151=0|6=60",
            ],
        ),
    ]
    outputs, problems = play(story)
    trades = [m.Trade("X", "b", "s", 300, "60.00"), m.Trade("X", "b", "t", 100, "60.00")]
    assert (outputs[2:], problems) == ([m.Accepted("b"), *trades], [])


def test_no_new_is_needed_before_an_immediate_fill_or_cancel():
    ioc = Request(m.New(T, "t", "A", "X", "sell", 100, tif="ioc"))
    unfilled = (ioc, [f"{SELL}|37=T|11=t|17=9|150=4|39=4|14=0|151=0|6=0"])
    trade = m.Trade("X", "b", "s", 300, "60.00")
    assert play(changed(1, 0, None)[:2]) == ([m.Accepted("b"), m.Accepted("s"), trade], [])
    assert play([unfilled]) == ([m.Accepted("t"), m.Cancelled("t", 100)], [])


@pytest.mark.parametrize(
    ("written", "right"),
    [("60.03", True), ("60.02", True), ("60.0250", True), ("60.04", False), ("60.030", False)],
)
def test_the_average_is_held_to_the_places_that_are_written(written, right):
    assert (play(changed(3, 1, f"6={written}"))[1] == []) == right


def test_a_bust_may_restore_the_open_shares():
    # As in the standard's matrix J.1.a: 800 ordered and 100 left filled make 700 open.
    story = changed(4, 0, "151=700")
    story[4][1][1] += "|39=0|151=300"
    assert play(story) == play(STORY)
    assert "LeavesQty (151) as 600" in play(changed(4, 0, "151=600"))[1][0]


def test_part_of_an_order_may_be_declined_without_a_lower_order_qty():
    restated = f"{BUY}|11=b|17=2|150=D|39=0|38=1000|14=0|151=900|6=0"
    story = [(STORY[0][0], [*STORY[0][1], restated])]
    assert play(story) == ([m.Accepted("b"), m.Cancelled("b", 100)], [])


def test_a_rejection_after_the_new_ends_the_order():
    story = [(STORY[0][0], [*STORY[0][1], f"{BUY}|11=b|17=2|150=8|39=8|14=0|151=0|6=0"])]
    assert play(story) == ([m.Accepted("b"), m.Cancelled("b", 1000)], [])


def test_an_order_with_no_new_is_accepted_before_the_trades_that_it_sets_off():
    _, buy, sell = STORY[3][1]
    story = [
        STORY[0],
        (new("s", "sell", 300), STORY[1][1][:1]),
        (new("t", "sell", 100), [*STORY[1][1][1:], f"{buy}|11=b|151=600", sell]),
    ]
    trades = [m.Trade("X", "b", "s", 300, "60.00"), m.Trade("X", "b", "t", 100, "60.10")]
    assert play(story) == ([m.Accepted("b"), m.Accepted("s"), m.Accepted("t"), *trades], [])
