"""What each rulebook answers to a trader's questions, in a few words."""

import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import asdict

from alp_reference.rulebooks.topics import holds, points, spelt
from alp_specs.catalogue import Rule, Rulebook


class Question(Struct, frozen=True, forbid_unknown_fields=True):
    ask: str
    topics: tuple[str, ...]
    say: dict[str, str] = {}


@cache
def _listed() -> list[Question]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text)["question"], list[Question])


def questions(books: Sequence[Rulebook]) -> dict[str, Question]:
    """Questions that cover every testable rule, by the topic at which each stands."""
    asked = {question.topics[0]: question for question in _listed()}
    covered = {topic for question in _listed() for topic in question.topics}
    for rule in (rule for book in books for rule in book.testable()):
        if rule.topic not in covered:
            asked.setdefault(rule.topic, Question(rule.question or rule.title, (rule.topic,)))
    return asked


def answer(book: Rulebook, question: Question) -> tuple[str, Rule | None]:
    """The answer, and the rule that gives it. It is empty where the question does not arise."""
    rules = book.by_topic()
    rules |= {topic: rule for rule in book.rules for topic in rule.settles}
    topic = next((each for each in question.topics if each in rules), question.topics[0])
    rule = rules.get(topic)
    facts = asdict(book.settings) | book.settled | {"rule": tuple(rules)}
    for when, words in question.say.items():
        if holds(when, facts):
            return words.format_map({name: spelt(value) for name, value in facts.items()}), rule
    if rule is None:
        return "", None
    if topic in book.settled:
        return points()[topic][book.settled[topic]], rule
    return "not stated" if rule.kind == "open" else "yes", rule
