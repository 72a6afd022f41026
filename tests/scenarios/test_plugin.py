"""The plugin inside a vendor's own suite."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from alpcheck.scenarios import scenarios, step_reference, term_reference

pytest_plugins = ["pytester"]

OWN = """Feature: Ours
  @JPMX-a-minimum
  Scenario Outline: A sale of <size>
    Given the stock XYZ with a board lot of 100
    And the clients A and B
    And XYZ is quoted 60.00 to 60.20
    When A enters b1: buy 1,000, mid peg, minimum 500
    And B enters s1: sell <size>, mid peg
    Then b1 trades <traded>

    Examples:
      | size | traded |
      | 400  | 0      |
      | 500  | 500    |
"""

# The reference behind a pipe. Its arguments switch on a fault or two.
ENGINE = """
import sys
from msgspec.structs import replace
from alp_reference import messages as m, wire
from alp_reference.venues import build

with open("starts.log", "a") as log:
    log.write("started\\n")
engine, resets = build("jpmx"), 0
for line in sys.stdin.buffer:
    message = wire.decode_request(line)
    if isinstance(message, m.Hello):
        features = ("core",) if "core" in sys.argv else None
        if "every-feature" in sys.argv:
            features = engine.hello().features
        reply = replace(engine.hello(), choices=None, features=features)
    else:
        if isinstance(message, m.New) and "dies" in sys.argv:
            sys.exit("out of memory")
        if isinstance(message, m.New) and "no-minimum" in sys.argv:
            message = replace(message, min_qty=None)
        if isinstance(message, m.Reset) and "fickle" in sys.argv:
            resets += 1
            engine = build("jpmx", {"JPMX-d-self-match": ("allow", "prevent")[resets % 2]})
        reply = m.Reply(engine.handle(message))
    sys.stdout.buffer.write(wire.encode(reply) + b"\\n")
    sys.stdout.flush()
"""

STRICT = ("--strict-markers", "-W", "error", "-p", "no:cacheprovider", "-p", "no:hypothesispytest")
KIT = len(scenarios("jpmx"))


def command(*switches):
    return shlex.join([sys.executable, "engine.py", *switches])


@pytest.fixture
def suite(pytester):
    """A vendor's repository, with folders named like the kit's own."""
    for name in ("features", "conformance", "specs"):
        pytester.mkpydir(name)
    (pytester.path / "features" / "own.feature").write_text(OWN)
    pytester.makepyfile(
        engine=ENGINE, test_own="from alpcheck.plugin import scenarios\nscenarios('features')"
    )
    return pytester


def run(pytester, *arguments):
    return pytester.runpytest_inprocess(*STRICT, *arguments)


def with_engine(pytester, *switches, more=()):
    return run(pytester, "--alpcheck-venue=jpmx", f"--alpcheck-exec={command(*switches)}", *more)


def test_a_suite_that_does_not_ask_is_left_alone(pytester):
    pytester.makefile(".feature", theirs="Feature: F\n@CLSA-D2\nScenario: S\nThen nothing trades")
    pytester.makeini("[pytest]\nmarkers = CLSA-D2")
    pytester.makepyfile(
        """
        import sys
        import pytest
        from pytest_bdd import scenarios, then

        scenarios("theirs.feature")

        @then("nothing trades")
        def their_step(request):
            assert request.node.get_closest_marker("CLSA-D2")

        def test_nothing_of_the_kit_is_loaded(request):
            kit = ("alp", "msgspec", "z3")
            assert {m for m in sys.modules if m.startswith(kit)} == {"alpcheck", "alpcheck.plugin"}
            with pytest.raises(pytest.FixtureLookupError):
                request.getfixturevalue("alpcheck_engine")
        """
    )
    result = pytester.runpytest_subprocess(*STRICT)
    result.assert_outcomes(passed=2, warnings=0)


def test_one_process_serves_the_kits_features_and_the_vendors(suite):
    suite.makepyfile(test_kit="from alpcheck.plugin import scenarios\nscenarios()")
    with_engine(suite, "every-feature").assert_outcomes(passed=KIT + 2)
    assert (suite.path / "starts.log").read_text() == "started\n"


def test_the_options_alone_add_the_kits_features_even_under_xdist(pytester):
    pytester.makepyfile("def test_theirs(): pass")
    options = ("--alpcheck-venue=jpmx", "--alpcheck-reference", "-n2", "-k", "theirs or JPMX-b")
    pytester.runpytest_subprocess(*STRICT, *options).assert_outcomes(passed=2)


def test_a_failure_reads_like_certifys(suite):
    result = with_engine(suite, "no-minimum")
    result.assert_outcomes(passed=1, failed=1)
    text = result.stdout.str()
    for part in ("JPMX-a-minimum", "60.00", "Permitted", "own.feature, line 13: A sale of 400"):
        assert part in text
    assert "Traceback" not in text


def test_a_failed_expectation_without_a_rule_is_shown(suite):
    wrong = OWN.replace("@JPMX-a-minimum", "").replace("| 500    |", "| 600    |")
    (suite.path / "features" / "own.feature").write_text(wrong)
    result = with_engine(suite)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(['*expects "b1 trades 600", but b1 bought 500 from s1*'])


def test_readings_are_kept_from_one_scenario_to_the_next(suite):
    own = OWN.replace("B enters", "A enters").replace("b1 trades <traded>", "no rule is broken")
    (suite.path / "features" / "own.feature").write_text(own.replace("| 400 ", "| 600 "))
    result = with_engine(suite, "fickle")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*JPMX-d-self-match*"])


def test_an_engine_that_dies_fails_every_scenario_and_starts_once(suite):
    result = with_engine(suite, "dies")
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines(["*out of memory*"])
    assert (suite.path / "starts.log").read_text() == "started\n"


def test_selection_by_rule_and_a_skip_with_its_reason(suite):
    (suite.path / "test_own.py").unlink()
    options = ("-rs", "--cucumberjson=out.json", "-m", "JPMX-f-bust or JPMX-a-short-sale")
    result = with_engine(suite, "core", more=options)
    result.assert_outcomes(passed=1, skipped=1)
    result.stdout.fnmatch_lines(["*does not list the feature trade_changes*"])
    features = json.loads((suite.path / "out.json").read_text())
    results = [{step["result"]["status"] for step in f["elements"][0]["steps"]} for f in features]
    assert results == [{"passed"}, {"skipped"}]


def test_a_feature_file_runs_from_the_command_line(suite):
    path = suite.path / "features" / "own.feature"
    path.write_text(OWN, encoding="utf-16", newline="\r\n")
    with_engine(suite, more=(path,)).assert_outcomes(passed=2)


def test_a_python_engine_is_found_on_the_suites_path(suite):
    suite.makepyfile(
        their_engine="""
        import msgspec
        from alp_reference import messages as m, wire
        from alp_reference.venues import build

        ENGINE = build("jpmx")

        def handle(fields):
            message = wire.decode_request(wire.encode(fields))
            reply = ENGINE.hello() if isinstance(message, m.Hello) else ENGINE.handle(message)
            return msgspec.to_builtins(reply)
        """
    )
    options = ("--alpcheck-venue=jpmx", "--alpcheck-python=their_engine:handle")
    run(suite, *options).assert_outcomes(passed=2)


def test_ini_settings_name_the_engine(suite):
    suite.makeini(f"[pytest]\nalpcheck_venue = jpmx\nalpcheck_exec = {command('no-minimum')}")
    run(suite).assert_outcomes(passed=1, failed=1)
    run(suite, "--alpcheck-reference").assert_outcomes(passed=2)


def test_a_fixture_names_the_engine_and_the_vendor_adds_steps_and_tags(suite):
    own = OWN.replace("    Then", "    And our log is quiet\n    Then").replace("@", "@slow @")
    (suite.path / "features" / "own.feature").write_text(own)
    suite.makeini("[pytest]\nalpcheck_venue = jpmx\nmarkers = slow")
    suite.makeconftest(
        f"""
        from pathlib import Path
        import pytest
        from pytest_bdd import when

        @pytest.fixture(scope="session")
        def alpcheck_engine():
            return {command()!r}

        @when("our log is quiet")
        def quiet():
            assert Path("starts.log").read_text() == "started\\n"
        """
    )
    run(suite, "-m", "slow").assert_outcomes(passed=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "name the venue"),
        (("--alpcheck-venue=nyse",), "unknown venue 'nyse'"),
        (("--alpcheck-venue=jpmx",), "name an engine"),
        (
            ("--alpcheck-venue=clsa",),
            "own.feature, line 13: @JPMX-a-minimum is not a testable rule",
        ),
        (("--alpcheck-venue=jpmx", "--alpcheck-reference", "--alpcheck-exec=x"), "name one engine"),
        (("--alpcheck-venue=jpmx", "--alpcheck-reference", "--alpcheck-seed=x"), "whole number"),
        (("--alpcheck-venue=jpmx", "--alpcheck-exec=x", "--alpcheck-timeout=0"), "of seconds"),
        (("--alpcheck-venue=jpmx", "--alpcheck-exec=./missing"), "missing"),
    ],
)
def test_bad_settings_never_pass(suite, arguments, message):
    result = run(suite, *arguments)
    assert result.ret != 0
    assert message in result.stdout.str() + result.stderr.str()


def test_an_engine_without_a_venue_is_an_error(pytester):
    pytester.makepyfile("def test_theirs(): pass")
    result = run(pytester, "--alpcheck-reference")
    assert result.ret == pytest.ExitCode.USAGE_ERROR


MANUAL = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text(encoding="utf-8")


def test_the_manuals_example_passes(pytester):
    (feature,) = re.findall(r"```gherkin\n(.*?)```", MANUAL, re.DOTALL)
    path = pytester.makefile(".feature", example=feature)
    run(pytester, "--alpcheck-venue=jpmx", "--alpcheck-reference", path).assert_outcomes(passed=1)


def test_the_manual_lists_every_step_and_term():
    phrases = [doc.pattern for doc in step_reference()]
    phrases += [phrase for terms in term_reference().values() for phrase, _ in terms]
    assert [phrase for phrase in phrases if phrase not in MANUAL] == []
