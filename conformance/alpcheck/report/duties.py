"""The regulator's duties that the rules bear on, and readings that call for a warning."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct

from alp_specs.catalogue import Rule, Rulebook
from alpcheck.report.model import DutyResult, ReadingResult, RuleResult


class Duty(Struct, frozen=True):
    name: str
    asks: str
    paragraph: str = ""
    # The part of the duty that no test can show.
    beyond: str = ""
    topics: tuple[str, ...] = ()


class Code(Struct, frozen=True):
    basis: str
    duty: tuple[Duty, ...]
    untestable: tuple[Duty, ...]
    # By topic, then by reading.
    cautions: dict[str, dict[str, str]]


@cache
def code_of_conduct() -> Code:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), Code)


def by_duty(book: Rulebook) -> dict[Duty, list[Rule]]:
    """The testable rules under each duty. A rule may bear on two."""
    duties = code_of_conduct().duty
    named = {topic for duty in duties for topic in duty.topics}
    rest = {rule.topic for rule in book.testable()} - named
    return {
        duty: [rule for rule in book.testable() if rule.topic in (duty.topics or rest)]
        for duty in duties
    }


def duty_results(book: Rulebook, results: Sequence[RuleResult]) -> Iterator[DutyResult]:
    statuses = {result.rule: result.status for result in results}
    for duty, rules in by_duty(book).items():
        # A saved report may be older than some of the rules.
        ids = [rule.id for rule in rules if rule.id in statuses]
        counts = dict(Counter(statuses[each] for each in ids))
        yield DutyResult(duty=duty.name, paragraph=duty.paragraph, rules=ids, counts=counts)
    for duty in code_of_conduct().untestable:
        yield DutyResult(duty=duty.name, paragraph=duty.paragraph, rules=[], counts={})


def cautions(book: Rulebook, readings: Iterable[ReadingResult]) -> Iterator[str]:
    """A warning for each open rule at which every reading that fits the engine calls for one."""
    for reading in readings:
        known = code_of_conduct().cautions.get(book.rule(reading.rule).topic, {})
        if reading.shown and all(name in known for name in reading.shown):
            name = reading.shown[0]
            yield (
                f"The engine reads {reading.rule} as {name!r}: {known[name]}. "
                "The guideline's text permits that."
            )
