"""A trace written as a scenario sends the same inputs again."""

import pytest
from msgspec.structs import replace

from alp_reference import messages as m
from alp_specs.catalogue import rulebook, venues
from alpcheck.generate import Days
from alpcheck.scenarios import excerpt, load, render, run, scenarios
from alpcheck.session import Step
from scenarios.scenario_support import CORE_DAY, Altered, kit_scenario, play, session_of


def reread(folder, venue, text):
    path = folder / "failure.feature"
    path.write_text(text, encoding="utf-8")
    (scenario,) = load(path, venue)
    return scenario


def round_trip(folder, venue, steps):
    text = render(venue, steps, rulebook(venue).by_topic()["reply"].id)
    again = run(reread(folder, venue, text), session_of(venue), 0)
    assert [step.input for step in again.steps] == [step.input for step in steps]
    return text


@pytest.mark.parametrize("venue", venues())
def test_generated_days_come_back_unchanged_and_mostly_in_words(tmp_path, venue):
    days, session = Days(venue, 1), session_of(venue)
    text = "".join(round_trip(tmp_path, venue, session.send(days.day(n))) for n in range(15))
    assert text.count("the engine is sent") < text.count("\n") / 20


@pytest.mark.parametrize("venue", venues())
def test_the_kits_own_scenarios_come_back_wholly_in_words(tmp_path, venue):
    session = session_of(venue)
    for scenario in scenarios(venue)[::3]:
        text = round_trip(tmp_path, venue, run(scenario, session, 1).steps)
        assert "the engine is sent" not in text, scenario.where


@pytest.mark.parametrize(
    "name",
    [
        "", " ", "a b", "a, b", "a:b", "a|b", "<b>", "#", "@x", '"""', "a\\n", "a\nWhen b", "\r",
        "\x1b[2J", "\u2028", "\u202e", "\ufeff", "香港", "and", "b1, limit 1", "x" * 5000,
    ],
)  # fmt: skip
def test_hostile_names_come_back_unchanged(tmp_path, name):
    time = "2024-03-04T10:00:00+08:00"
    stock = m.Instrument(name, 100, (("9995.00", "0.01"),))
    inputs = [
        m.Reset(time, (stock,), (m.Client(name, "broker"),), seed=1),
        m.Quote(time, name, "1.00", None),
        m.New(time, name, name, name, "buy", 100, peg="mid"),
        m.Amend(time, name, 200),
        m.Cancel("2024-03-04T02:00:01Z", name),
    ]
    text = round_trip(tmp_path, "jpmx", session_of("jpmx").send(inputs))
    assert text.replace("\n", "").isprintable()


def test_it_fails_on_the_faulty_engine_and_passes_on_a_right_one(tmp_path):
    def ignore(message):
        return replace(message, min_qty=None) if isinstance(message, m.New) else message

    faulty = Altered("jpmx", read=ignore)
    found = run(kit_scenario("jpmx", "Small contras"), session_of("jpmx", faulty), 1)
    scenario = reread(tmp_path, "jpmx", render("jpmx", found.steps, "JPMX-a-minimum"))
    assert scenario.rules == ("JPMX-a-minimum",)
    assert run(scenario, session_of("jpmx", faulty), 2).findings[0].rule == "JPMX-a-minimum"
    assert run(scenario, session_of("jpmx"), 2).findings == []


def test_readings_shown_earlier_are_kept_where_the_failure_depends_on_them(tmp_path):
    rule = "POSIT23-5.4-locked"
    waits = Altered("posit-2023", choices={rule: "wait"}, declares=False)
    steps = run(
        kit_scenario("posit-2023", "The bid equals"), session_of("posit-2023", waits), 1
    ).steps
    shown = {rule: ("trade",), "POSIT23-5.4-cooling-off": ("wait",)}
    text = render("posit-2023", steps, rule, shown)
    assert "cooling-off" not in text

    scenario, session = reread(tmp_path, "posit-2023", text), session_of("posit-2023", waits)
    assert run(scenario, session, 1).findings[0].rule == rule
    assert set(session.judge.readings()[rule]) == {"trade", "wait"}
    assert run(scenario, session_of("posit-2023"), 1).findings == []
    declared = session_of("posit-2023", Altered("posit-2023", choices={rule: "wait"}))
    assert "another way" in run(scenario, declared, 1).skipped


def test_a_trace_with_two_resets_comes_back(tmp_path):
    steps = play(tmp_path, "jpmx", CORE_DAY + "When A enters b1: buy 500, mid peg").steps
    round_trip(tmp_path, "jpmx", steps + steps)


def test_a_trace_must_start_with_a_reset():
    with pytest.raises(ValueError, match="reset"):
        render("jpmx", [Step(m.Clock("2024-03-04T10:00:00"), [])], "JPMX-i")


def test_an_excerpt_keeps_its_background_and_tables(tmp_path):
    scenario = kit_scenario("clsa", "Illustration 2")
    copy = reread(tmp_path, "clsa", excerpt(scenario))
    assert (copy.name, copy.rules) == (scenario.name, scenario.rules)
    assert [(a.text, a.table) for a in copy.lines] == [(b.text, b.table) for b in scenario.lines]
