"""Each Then step can fail, and a malformed file gets a plain error."""

import re

import pytest
from msgspec.structs import replace

from alp_reference import messages as m
from alpcheck.errors import InputError
from alpcheck.scenarios import load, step_reference, term_reference
from alpcheck.scenarios.steps import find
from scenarios.scenario_support import CORE_DAY, DAY, Altered, play, write

CROSS = """When A enters b1: buy 1,000, mid peg
And B enters b2: buy 100, mid peg
And D enters s1: sell 400, mid peg
And D enters s2: sell 50, mid peg
And A enters c1: buy 500, mid peg, conditional
And C enters c2: sell 500, mid peg, conditional
And the operator asks for the firm-up rate of A
"""
LUNCH = "Given the day starts at 12:30\n" + CROSS
ROUTED = """When A enters b1: buy 1,000, indicator 1, limit 60.10
And D enters s1: sell 400, indicator 4
"""

UNTRUE = [
    *(
        ("blockmatch", CROSS, step)
        for step in (
            "nothing trades",
            "b1 buys 300 from s1",
            "b1 buys 400 from s1 at 60.00 to 60.05",
            "b2 buys 400 from s1",
            "b1 trades 400 at 60.15",
            "b2 and b1 do not trade",
            "b1 and b2 trade 500 between them",
            "b2 trades before b1",
            "no trade is for more than 300",
            "in up to 3 repeats, each of b1 and b2 sometimes trades the most",
            "b1 and s2 are accepted",
            "s2 and b1 are refused",
            "the request fails",
            "b1 has 1,000 open",
            "nothing is left of s1 or b1",
            "100 of b1 are cancelled",
            "if BM-7.4-locked is read as trade, nothing trades",
            "unless BM-7.4-locked is read as wait, nothing trades",
            "the fills are:\n| order | traded |\n| b1 | 400 |\n| b2 | 100 |",
            "the fills are as printed:\n| order | traded | price |\n| b1 | 400 | 60.00 |",
            "the shares traded are one of:\n| b1 | b2 |\n| 300 | 100 |\n| 0 | 400 |",
            "the trades are, in order:\n| buy | sell | shares |\n| b1 | s1 | 200 |\n|b1|s1|200|",
            "nobody is invited",
            "c1 is invited to firm up",
            "the invitation to c1 shows only its own sell of 500",
            "b1 is marked late",
            "A has answered 1 of 1 invitations in time",
            "the trade between b1 and s1 is reported",
            "the trade between b1 and s1 is cancelled",
            "the trade between b1 and s1 is repriced to 60.10",
        )
    ),
    *(
        ("blockmatch", "Given the engine shows its trade reports\n" + CROSS, step)
        for step in (
            "nothing is reported",
            "the trade between b1 and s1 is reported as the previous day's",
        )
    ),
    (
        "blockmatch",
        CROSS + "And 3 seconds pass\nAnd A enters b3: buy 500, mid peg, firming up c1\n",
        "b3 is not marked late",
    ),
    (
        "blockmatch",
        LUNCH + "And the operator cancels the trade between b1 and s1\n",
        "no trade is cancelled",
    ),
    (
        "blockmatch",
        LUNCH + "And the operator corrects the trade between b1 and s1 to 300 at 60.10\n",
        "the trade between b1 and s1 is corrected to 200 at 60.10",
    ),
    ("clsa", ROUTED, "the exchange holds 1,000 of b1"),
    ("clsa", ROUTED, "the exchange holds 600 of b1 at 60.05"),
    ("clsa", ROUTED, "s1 and b1 are not sent to the exchange"),
    ("clsa", ROUTED, "1,000 of b1 are pulled back"),
    ("clsa", ROUTED, "the cancel of b1 is pending"),
]


@pytest.mark.parametrize(("venue", "steps", "untrue"), UNTRUE, ids=[case[2] for case in UNTRUE])
def test_an_untrue_expectation_fails(tmp_path, venue, steps, untrue):
    result = play(tmp_path, venue, f"{CORE_DAY}{steps}Then {untrue}")
    assert result.expectation is not None
    assert result.findings == [result.expectation]


def test_every_expectation_has_a_case_in_which_it_fails():
    tried = {find(untrue.split("\n")[0]).doc for _, _, untrue in UNTRUE}
    untried = {
        doc.pattern for doc in step_reference() if doc.keyword == "Then" and doc not in tried
    }
    # test_permissions.py fails the step that needs a rulebook file.
    untried = {text for text in untried if not text.startswith("if the rulebook settles")}
    assert {text for text in untried if "guideline prints" not in text} == {"no rule is broken"}


def test_an_expectation_for_another_reading_is_passed_over(tmp_path):
    steps = f"{CORE_DAY}{CROSS}Then if BM-7.4-locked is read as wait, nothing trades"
    assert play(tmp_path, "blockmatch", steps).findings == []


def test_a_failed_expectation_goes_under_the_first_rule_and_stops_the_scenario(tmp_path):
    steps = f"{CORE_DAY}{CROSS}Then nothing trades\nWhen the client cancels b1"
    result = play(tmp_path, "blockmatch", steps, "@smoke @BM-7.8 @BM-5")
    assert result.expectation.rule == "BM-7.8"
    assert "b1 bought 400 from s1 at 60.10" in result.expectation.message
    assert isinstance(result.steps[-1].input, m.FirmUpRate)


def test_the_judges_finding_stands_alone(tmp_path):
    def too_dear(message, outputs):
        return [replace(o, price="61.00") if isinstance(o, m.Trade) else o for o in outputs]

    steps = f"{CORE_DAY}{CROSS}Then b1 trades 400 at 60.10"
    result = play(tmp_path, "blockmatch", steps, "@BM-5", Altered("blockmatch", reply=too_dear))
    assert [finding.rule for finding in result.findings] == ["BM-7.4-bbo"]


def test_each_steps_example_is_that_step():
    for doc in step_reference():
        assert doc.description
        assert find(doc.example.split("\n")[0].removeprefix(f"{doc.keyword} ")).doc == doc


def test_terms_cover_every_field_of_the_protocol():
    given_otherwise = {"time", "id", "client", "side", "qty", "lot"}
    kinds = {"order": m.New, "client": m.Client, "stock": m.Instrument}
    for kind, terms in term_reference().items():
        missing = set(kinds[kind].__struct_fields__) - {field for _, field in terms}
        assert missing <= given_otherwise | {"symbol"}


ORDER = "When A enters b1: buy 500, mid peg\n"


@pytest.mark.parametrize(
    ("steps", "line", "cause"),
    [
        ("When A enter b1: buy 500", 7, "no step reads .* nearest is like 'A enters b1"),
        ("When A enters b1: buy 500, mid pig", 7, "'mid pig' is not a known term"),
        ("When A enters b1: buy 500, mid peg, far peg", 7, "repeats or contradicts"),
        ("When A enters b1: buy 1,00", 7, "no step reads"),
        (ORDER + "Then b2 does not trade", 8, "no order 'b2' has been entered"),
        (ORDER + "Given client A: opted out", 8, "must come before the first order"),
        (ORDER + "And the time is 09:00", 8, "time cannot run back"),
        ("When the time is 25:00", 7, "not a time of day"),
        ("Given the date is 2024-13-01", 7, "not a date"),
        ("Given client A: tier nobody", 7, "no tier 'nobody'"),
        ("When ABC is quoted 1 to 2", 7, "'ABC' is not set up"),
        ("When XYZ is quoted 1.0001 to 2", 7, "three decimals"),
        ("Given the stock ABC with a board lot of 0", 7, "above zero"),
        (ORDER + "Then the fills are:", 8, "needs a table"),
        (ORDER + "Then nothing trades\n| a |", 8, "takes no table"),
        (ORDER + "Then the fills are:\n| order | trade |\n| b1 | 0 |", 8, "'trade' is unknown"),
        (ORDER + "Then the fills are:\n| order | traded |\n| b1 | x |", 8, "not a number"),
        (ORDER + "Then the fills are:\n| order | traded |\n| b1 |", 10, "inconsistent cell"),
        (ORDER + "Thne nothing trades", 8, "not Gherkin"),
        (ORDER + 'Then nothing trades\n"""\nx\n"""', 8, "no block of text"),
        ("Then if BM-7.4-locked is read as never, nothing trades", 7, "no reading 'never'"),
        ("Then if BM-7.4-locked is read as wait, the time is 11:00", 7, "only an expectation"),
        ("Then at 11:00, nothing trades", 7, "only a step that sends"),
        ('When the engine is sent {"type":"new"}', 7, "missing required field"),
        ("When alert x expects 1 buy and 1 sell until 11:00", 3, "'alert', a feature that"),
        ("Scenario: Own\nThen nothing trades", 7, "same name"),
        ("Scenario: Empty", 7, "no steps"),
        ("Scenario: Bare\nWhen A enters b1: buy 500", 8, "no stock is set up"),
        ("Scenario: Slip\nGivn the clients A\nThen nothing trades", 7, "needs Given, When"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line_and_cause(tmp_path, steps, line, cause):
    path = write(tmp_path, DAY + steps)
    with pytest.raises(InputError, match=f"{re.escape(str(path))}, line {line}: .*{cause}"):
        load(path, "blockmatch")


@pytest.mark.parametrize("content", [b"", b"Feature: Only\n", b"\x00\xff\xfe", b"# language: xx\n"])
def test_a_file_without_scenarios_is_refused(tmp_path, content):
    (tmp_path / "a.feature").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.feature"):
        load(tmp_path, "jpmx")


def test_a_missing_file_an_empty_folder_and_an_unknown_venue_are_refused(tmp_path):
    for path, venue in ((tmp_path / "none.feature", "jpmx"), (tmp_path, "jpmx"), (tmp_path, "x")):
        with pytest.raises(InputError):
            load(path, venue)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    path = write(tmp_path, CORE_DAY + ORDER)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert len(load(path, "jpmx")[0].lines) == 4
