"""One feature file means the same to `certify` and to pytest."""

import json

import pytest

from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec
from alpcheck.errors import InputError

pytest_plugins = ["pytester"]

OPTIONS = (
    "--alpcheck-venue=jpmx",
    "--alpcheck-reference",
    "--strict-markers",
    "-Werror",
    "-pno:cacheprovider",
    "-pno:hypothesispytest",
)

SET_UP = """
    Given the stock XYZ with a board lot of 100
    And the clients A and B
    And XYZ is quoted 60.00 to 60.20
    When A enters b1: buy 500, mid peg
    And B enters s1: sell 300, mid peg
"""
RIGHT = SET_UP + "    Then b1 trades 300\n"
WRONG = SET_UP + "    Then b1 trades 500\n"
OUTLINE = "  Scenario Outline: S" + SET_UP + "    Then b1 trades <n>\n"


def starred(steps):
    return "".join(f"\n    * {line.split(maxsplit=1)[1]}" for line in steps.strip().splitlines())


def examples(tags, *rows):
    return f"    {tags}\n    Examples:\n" + "".join(f"      | {row} |\n" for row in ("n", *rows))


# What follows "Feature:", and the outcome of each scenario in it.
AWKWARD = {
    "stars": ("  Scenario: S" + starred(RIGHT), ["passed"]),
    "stars that fail": ("  Scenario: S" + starred(WRONG), ["failed"]),
    "and first": ("  Scenario: S" + RIGHT.replace("Given", "And"), ["passed"]),
    "skip": ("  @skip\n  Scenario: S" + WRONG, ["skipped"]),
    "skip, unfinished": ("  @skip\n  Scenario: S\n    Given something to come", ["skipped"]),
    "skip on a rule": ("  @skip\n  Rule: R\n  Scenario: S" + WRONG, ["skipped"]),
    "xfail": ("  @xfail\n  Scenario: S" + WRONG, ["skipped"]),
    "xfail that passes": ("  @xfail\n  Scenario: S" + RIGHT, ["passed"]),
    "tags on examples": (
        OUTLINE + examples("@JPMX-d-cross", 300, 400) + examples("@skip", 500),
        ["passed", "failed", "skipped"],
    ),
    "placeholder in a background": (
        "  Background:"
        + SET_UP.replace("300", "<n>")
        + "  Scenario Outline: S\n    Then b1 trades 300\n"
        + examples("", 300, 200),
        ["passed", "failed"],
    ),
    "placeholder in a table": (
        "  Scenario Outline: S"
        + SET_UP
        + "    Then the fills are:\n      | order | traded |\n      | b1 | <n> |\n"
        + "      | s1 | 300 |\n"
        + examples("", 300, 200),
        ["passed", "failed"],
    ),
}


def under_certify(file):
    plan = Plan(seed=0, scenarios=False, generated=False, feature_files=(file,))
    return certify("jpmx", EngineSpec("reference"), plan)


def cucumber_outcomes(path):
    def outcome(scenario):
        results = {step["result"]["status"] for step in scenario["steps"]}
        return next(each for each in ("failed", "skipped", "passed") if each in results)

    return [outcome(s) for feature in json.loads(path.read_text()) for s in feature["elements"]]


@pytest.mark.parametrize("name", AWKWARD)
def test_both_runners_give_the_same_outcomes(pytester, name):
    text, outcomes = AWKWARD[name]
    file = pytester.makefile(".feature", awkward=f"Feature: F\n{text}")

    result = pytester.runpytest_inprocess(*OPTIONS, "--cucumberjson=out.json", file)
    assert result.ret == ("failed" in outcomes)
    assert cucumber_outcomes(pytester.path / "out.json") == outcomes

    report = under_certify(file)
    assert len(report.tables.get("Scenarios that failed", ())) == outcomes.count("failed")
    assert bool(report.violations) == ("failed" in outcomes)
    assert sum(note.startswith("Set aside") for note in report.notes) == outcomes.count("skipped")


@pytest.mark.parametrize("tag", ["", "@xfail"])
@pytest.mark.parametrize(
    ("right", "mistyped", "line"),
    [
        ("A enters", "A entres", 7),
        ("the stock", "teh stock", 4),
        ("b1 trades", "b1 trads", 9),
    ],
)
def test_a_mistyped_step_is_blamed_on_its_own_line(pytester, tag, right, mistyped, line):
    text = f"Feature: F\n  {tag}\n  Scenario: S" + RIGHT.replace(right, mistyped)
    file = pytester.makefile(".feature", typo=text)
    with pytest.raises(InputError, match=f"line {line}: no step reads") as refusal:
        under_certify(file)
    result = pytester.runpytest_inprocess(*OPTIONS, file)
    result.assert_outcomes(failed=1)
    assert str(refusal.value) in result.stdout.str()


def test_a_rule_is_a_mark_wherever_its_tag_stands(pytester):
    text = OUTLINE + examples("@JPMX-d-cross", 300) + examples("", 400)
    text += "  @JPMX-d-cross\n  Rule: R\n  Scenario: T" + RIGHT
    file = pytester.makefile(".feature", marks=f"Feature: F\n{text}")
    result = pytester.runpytest_inprocess(*OPTIONS, "-m", "JPMX-d-cross", file)
    result.assert_outcomes(passed=2, deselected=1)
