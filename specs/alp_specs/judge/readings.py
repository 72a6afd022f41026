"""Holds an engine to one reading of each open rule.

A check is a function without side effects that asks for a reading only when it needs one. It is
run once for each combination that it asks about, and readings under which it cannot pass are
struck off for the rest of the run.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from alp_specs.catalogue import Rulebook
from alp_specs.judge.tally import OFTEN, ONE_IN


class Breach(NamedTuple):
    """A finding before it has a rule id: shared parts know rules by topic."""

    topic: str
    message: str
    permitted: str = ""
    orders: tuple[str, ...] = ()
    # The name of a detail that it rests on, which counts where the rule `adds` that detail.
    detail: str = ""
    # The orders that it names instead under other readings.
    or_orders: tuple[tuple[str, ...], ...] = ()


Check = Callable[[], Breach | None]
_T = TypeVar("_T")
_Outcome = tuple[dict[str, str], Breach | None]


class Readings:
    """The `Guideline` that the rules consult, as far as the engine has shown how it reads it."""

    def __init__(
        self,
        rulebook: Rulebook,
        settled: Mapping[str, str],
        choices: Mapping[str, str],
        shown: Mapping[str, Sequence[str]],
        *,
        counting: bool = False,
        counted: Mapping[str, int] | None = None,
    ) -> None:
        """`settled` answers, by topic, the points that this venue's text does not leave open."""
        rulebook.check_choices(dict(choices))
        self.rules = rulebook.by_topic()
        self._counting = counting
        self._passed_over: Counter[str] = Counter()
        # True while a check is run only to be counted, when a long search is not worth making.
        self.only_counting = False
        self._settled = settled
        self._rules = {rule.topic: rule for rule in rulebook.rules if rule.readings}
        self._mattered = {t: (counted or {}).get(rule.id, 0) for t, rule in self._rules.items()}
        self._declared = {
            t for t, rule in self._rules.items() if choices.get(rule.id) in rule.readings
        }
        self.possible: dict[str, tuple[str, ...]] = {}
        for topic, rule in self._rules.items():
            left = (choices[rule.id],) if rule.id in choices else shown.get(rule.id, ())
            left = (rule.settled,) if rule.settled else left
            self.possible[topic] = tuple(r for r in rule.readings if r in left) or (*rule.readings,)
        self._assumed: dict[str, str] = {}
        self._undetermined = self._with_rival_readings()
        # What was possible before the current step, once that step has struck something off.
        self.before: dict[str, tuple[str, ...]] | None = None

    def reading(self, topic: str) -> str:
        """The reading that the running check is to assume."""
        if topic in self._assumed:
            return self._assumed[topic]
        if topic not in self.possible:
            return self._settled[topic]
        reading = self._assumed[topic] = self.possible[topic][0]
        return reading

    def has(self, topic: str) -> bool:
        return topic in self.rules

    def is_open(self, topic: str) -> bool:
        return topic in self.rules and self.rules[topic].kind == "open"

    def required(self, topics: set[str]) -> set[str]:
        """Those of required rules. An open rule is counted where its readings are told apart."""
        return {t for t in topics if t in self.rules and self.rules[t].kind == "required"}

    def span(self, topic: str) -> Sequence[str]:
        """The readings that a check might be asked to assume. Counting tries those struck off."""
        if topic not in self.possible:
            return (self._settled[topic],)
        return (*self._rules[topic].readings,) if self._counting else self.possible[topic]

    def passes(self, check: Check) -> bool:
        """Whether the check could pass. This strikes off no reading, nor do the next two."""
        return any(breach is None for _, breach in self.outcomes(check))

    def certain(self, check: Check) -> Breach | None:
        """The breach, if there is one under every reading that is still possible."""
        breaches = [breach for _, breach in self.outcomes(check)]
        return breaches[0] if all(breaches) else None

    def may_be(self, question: Callable[[], object]) -> bool:
        """Whether the answer is yes under some reading that is still possible."""
        return any(answer for _, answer in self.outcomes(question))

    def by_rule(self) -> dict[str, tuple[str, ...]]:
        return {
            rule.id: self.possible[topic]
            for topic, rule in self._rules.items()
            if rule.kind == "open"
        }

    def outcomes(
        self, check: Callable[[], _T], given: Mapping[str, str] | None = None
    ) -> list[tuple[dict[str, str], _T]]:
        """The check's result under each possible combination of the readings that it asks for."""
        results = []
        waiting = [dict(given or ())]
        while waiting:
            self._assumed = assumed = waiting.pop()
            known = len(assumed)
            results.append((assumed, check()))
            asked = list(assumed.items())
            for place in range(known, len(asked)):
                topic = asked[place][0]
                waiting += [dict([*asked[:place], (topic, r)]) for r in self.possible[topic][1:]]
        self._assumed = {}
        return results

    def decide(self, check: Check, decided: Callable[[str], None] | None = None) -> Breach | None:
        """Pass if some possible readings do. `decided` hears of each open topic that mattered."""
        if self._assumed:
            self._assumed = {}
        breach = check()
        if not self._assumed:
            return breach
        first, self._assumed = self._assumed, {}
        if breach is None:
            undetermined = not self._undetermined.isdisjoint(first)
            if not (undetermined or decided):
                return None
        else:
            undetermined = any(len(self.possible[topic]) > 1 for topic in first)
        outcomes = self.outcomes(check) if undetermined else [(first, breach)]
        passing = [assumed for assumed, result in outcomes if result is None]
        if not passing:
            return self._blame(check, outcomes)
        if decided:
            for topic in passing[0]:
                if self._worth_asking(topic) and self._matters(check, passing[0], topic):
                    self._mattered[topic] += 1
                    decided(topic)
        if len(passing) < len(outcomes):
            self._narrow(passing)
        return None

    def end_step(self, *, sound: bool) -> None:
        """A step that broke a required rule shows nothing about readings."""
        if self.before is not None and not sound:
            self.possible = self.before
            self._undetermined = self._with_rival_readings()
        self.before = None

    def _narrow(self, passing: list[dict[str, str]]) -> None:
        self.before = self.before or dict(self.possible)
        for topic in passing[0]:
            if all(topic in assumed for assumed in passing):
                fit = {assumed[topic] for assumed in passing}
                self.possible[topic] = tuple(r for r in self.possible[topic] if r in fit)
        self._undetermined = self._with_rival_readings()

    def _with_rival_readings(self) -> set[str]:
        """What passes under a named reading passes under "any", so that needs no run of its own."""
        return {topic for topic, left in self.possible.items() if left[1:] not in ((), ("any",))}

    def _worth_asking(self, topic: str) -> bool:
        """Seeing whether a reading mattered runs a check again."""
        if self._mattered[topic] < OFTEN:
            return True
        self._passed_over[topic] += 1
        return self._passed_over[topic] % ONE_IN == 0

    def _matters(self, check: Check, passing: dict[str, str], topic: str) -> bool:
        self.only_counting = True
        try:
            for other in self._rules[topic].readings:
                if other not in (passing[topic], "any"):
                    self._assumed = {**passing, topic: other}
                    if check() is not None:
                        return True
            return False
        finally:
            self._assumed, self.only_counting = {}, False

    def _blame(self, check: Check, outcomes: list[_Outcome]) -> Breach | None:
        """A reply that fits only a reading already struck off breaks that open rule."""
        breach = outcomes[0][1]
        assert breach is not None
        named = dict.fromkeys(each.orders for _, each in outcomes if each)
        breach = breach._replace(or_orders=(*named,)[1:])
        asked = dict.fromkeys(topic for assumed, _ in outcomes for topic in assumed)
        # The breach's own topic is the nearest to it, and then the one asked about last.
        own = [breach.topic] if breach.topic in asked else []
        # A reading that stops all crossing would explain any missed cross, and so explains none.
        others = (topic for topic in reversed(asked) if topic != "no_day_range")
        for topic in dict.fromkeys([*own, *others]):
            for other in self._rules[topic].readings:
                if other not in self.possible[topic] and any(
                    result is None for _, result in self.outcomes(check, {topic: other})
                ):
                    message = f"{breach.message} {self._change_of_reading(topic, other)}"
                    return breach._replace(topic=topic, message=message)
        return breach

    def _change_of_reading(self, topic: str, other: str) -> str:
        rule, held = self._rules[topic], " or ".join(map(repr, self.possible[topic]))
        source = "it declared" if topic in self._declared else "it has so far shown"
        source = "the rulebook has" if rule.settled else source
        meaning = f"{rule.question} {other!r}: {rule.readings[other]}".strip()
        return f"That fits the reading {other!r}, but {source} {held}. ({meaning})"
