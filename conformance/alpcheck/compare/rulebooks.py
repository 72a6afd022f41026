"""Where two rulebooks differ, each difference by itself and with a small book that shows it."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict

from alp_reference.messages import Input, Output
from alp_reference.rulebooks.settings import DETAILS, FEATURE_OF
from alp_reference.rulebooks.topics import points, topics
from alp_reference.rulebooks.values import changed
from alp_specs.catalogue import Rulebook, vary
from alpcheck.compare import FORMAT
from alpcheck.compare.phrases import does
from alpcheck.compare.telling import player, telling_day

# A setting that means nothing without another is told with that one.
_DETAILS = {setting: detail for detail, (setting, _) in DETAILS.items() if setting != "features"}


class Side(Struct):
    says: str
    rules: list[str]
    # Its reply to the last input of the book.
    outputs: list[Output] = []


class Difference(Struct):
    about: str
    sides: tuple[Side, Side]
    # Empty if the kit found no book on which it shows.
    book: list[Input] = []


class Differences(Struct):
    format: int
    venues: tuple[str, str]
    differences: list[Difference]


def differences(one: Rulebook, other: Rulebook) -> Differences:
    found = [*_of_settings(one, other), *_of_features(one, other), *_of_points(one, other)]
    found += _of_wording(one, other, {rule for each in found for rule in each.sides[0].rules})
    return Differences(FORMAT, (one.given_as, other.given_as), found)


def _of_settings(one: Rulebook, other: Rulebook) -> Iterator[Difference]:
    ours, theirs = asdict(one.settings), asdict(other.settings)
    told = {detail for name, detail in _DETAILS.items() if ours[name] != theirs[name]}
    unshared = {*one.features} ^ {*other.features}
    told |= {name for name, feature in FEATURE_OF.items() if feature in unshared}
    for name in ours:
        if _differ(name, ours[name], theirs[name]) and name not in (*told, "features"):
            names = [name, *filter(None, [_DETAILS.get(name)])]
            pair = _apart(one, other, *({n: each[n] for n in names} for each in (ours, theirs)))
            says = does(name, ours[name]), does(name, theirs[name])
            yield _difference(name, says, (one, other), pair)


def _differ(name: str, ours: Any, theirs: Any) -> bool:
    unordered = isinstance(ours, tuple) and "priority" not in name
    return bool(set(ours) != set(theirs) if unordered else ours != theirs)


def _of_features(one: Rulebook, other: Rulebook) -> Iterator[Difference]:
    for feature in sorted({*one.features} ^ {*other.features}):
        lists = [
            {"features": (*(each for each in partner.features if each != feature), *has)}
            for book, partner in ((one, other), (other, one))
            for has in [{feature} & {*book.features}]
        ]
        one_says, other_says = (
            f"{'has' if feature in book.features else 'lacks'} the feature {feature}"
            for book in (one, other)
        )
        yield _difference(feature, (one_says, other_says), (one, other), _apart(one, other, *lists))


def _apart(
    one: Rulebook, other: Rulebook, ours: dict[str, Any], theirs: dict[str, Any]
) -> tuple[Rulebook, Rulebook]:
    """Two rulebooks that differ in these settings alone, if either of the two can be so changed."""
    with suppress(ValueError):
        return one, changed(one, **theirs)
    with suppress(ValueError):
        return changed(other, **ours), other
    return one, other


def _of_points(one: Rulebook, other: Rulebook) -> Iterator[Difference]:
    """Points that arise in both, which they settle differently or one leaves open."""
    for topic in (each for each in points() if _arises(one, each) and _arises(other, each)):
        ours, theirs = _permitted(one, topic), _permitted(other, topic)
        if ours != theirs:
            # Each takes a reading that the other forbids, where it has one.
            first = next((each for each in ours if each not in theirs), ours[0])
            second = next(each for each in (*theirs, *ours) if each != first)
            pair = vary(one, {topic: first}), vary(one, {topic: second})
            says = _reading(topic, ours, first), _reading(topic, theirs, second)
            yield _difference(topic, says, (one, other), pair)


def _arises(book: Rulebook, topic: str) -> bool:
    return any(topic == rule.topic or topic in rule.settles for rule in book.rules)


def _permitted(book: Rulebook, topic: str) -> list[str]:
    if topic in book.settled:
        return [book.settled[topic]]
    return [name for name in points()[topic] if name in book.by_topic()[topic].readings]


def _reading(topic: str, permitted: list[str], shown: str) -> str:
    answer = points()[topic][shown]
    return f"{topics()[topic]['question']} {'Left open; may be: ' * (len(permitted) > 1)}{answer}"


def _of_wording(one: Rulebook, other: Rulebook, told: set[str]) -> Iterator[Difference]:
    theirs = other.by_topic()
    for rule in one.testable():
        if rule.id not in told and rule.topic in theirs and rule.text != theirs[rule.topic].text:
            twin = theirs[rule.topic]
            yield Difference("wording", (Side(rule.text, [rule.id]), Side(twin.text, [twin.id])))


def _difference(
    about: str,
    says: tuple[str, str],
    books: tuple[Rulebook, Rulebook],
    pair: tuple[Rulebook, Rulebook],
) -> Difference:
    """`pair` stands for the two rulebooks, but for all that they differ in otherwise."""
    stated = [{(rule.topic, rule.text) for rule in book.testable()} for book in pair]
    touched = {topic for topic, _ in stated[0] ^ stated[1]} | {about}
    if about == "priority":
        touched |= {f"{test}_priority" for book in pair for test in book.settings.priority}
    day = telling_day(*pair, touched) or []
    first, second = (
        Side(
            words,
            [r.id for r in book.testable() if r.topic in touched or about in r.settles],
            [*player(stand_in)(day)][-1].outputs if day else [],
        )
        for words, book, stand_in in zip(says, books, pair, strict=True)
    )
    return Difference(about, (first, second), day)
