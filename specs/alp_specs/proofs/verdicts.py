"""From a theorem to a verdict. To be proved it must hold on every path, and not emptily."""

import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from alp_reference.prices import decimal
from alp_reference.rulebooks import Named, rulebook
from alp_specs.proofs.adapter import raised, watchdog
from alp_specs.proofs.case import Case, Replay, Sample, Theorem
from alp_specs.proofs.logic import not_
from alp_specs.proofs.prover import Unknowns, explore
from alp_specs.proofs.results import Counterexample, Exchange, Result, Verdict
from alp_specs.proofs.symbolic.paths import Impossible
from alp_specs.proofs.symbolic.solver import Undecided

# The prover picks an order of service. The real engine is tried with seeds until it draws one as
# bad.
SEEDS = 200
SAMPLES = 2_000


@dataclass
class _Search:
    """What the paths so far have shown."""

    paths: int = 0
    # Each claim by its topic and text, and whether its premise has been met.
    met: dict[tuple[str, str], bool] = field(default_factory=dict)
    used_lemmas: bool = False
    failure: str = ""
    values: dict[str, int] | None = None

    def take(self, case: Unknowns) -> None:
        self.paths += 1
        self.used_lemmas |= case.uses_lemmas
        if case.error is not None:
            self.values = case.example()
            self.failure = "" if self.values is None else raised(case.error)
        elif claim := case.broken_claim():
            self.values, self.failure = case.example(not_(claim.truth())), claim.text
        else:
            self._note_premises(case)

    def _note_premises(self, case: Unknowns) -> None:
        """A path that leans on a lemma may have no real numbers, so it is left to `sample`."""
        for claim in case.claims:
            key = (claim.topic, claim.text)
            if not self.met.get(key):
                self.met[key] = not case.uses_lemmas and case.is_possible(claim.given)

    def sample(self, theorem: Theorem, venue: Named) -> Counterexample | None:
        """Try small plain numbers on the premises still unmet. Returns what never came about."""
        missed: dict[tuple[str, str], Case] = {}
        for seed in range(SAMPLES if self.used_lemmas else 1):
            if all(self.met.values()):
                break
            case = Sample(venue, seed)
            with suppress(Impossible, Undecided):
                theorem.run(case)
            for claim in case.claims:
                if claim.given:
                    self.met[claim.topic, claim.text] = True
                elif claim.must_occur:
                    missed.setdefault((claim.topic, claim.text), case)
        never = (
            _counterexample(case, *key) for key, case in missed.items() if not self.met.get(key)
        )
        return next(never, None)


def prove(theorem: Theorem, venue: Named) -> Result:
    venue = rulebook(venue)
    started, search = time.process_time(), _Search()
    verdict: Verdict
    sampled = cache(partial(_sampled_refutation, theorem, venue))
    try:
        with closing(explore(theorem.run, venue, products=theorem.any_size)) as cases:
            for case in cases:
                # The solver is slow to find real numbers behind a lemma, so plain ones go first.
                if case.is_in_doubt() and sampled():
                    raise Undecided("the lemmas allow a failure")
                search.take(case)
                if search.failure:
                    break
        verdict, note, counterexample = _conclude(theorem, venue, search)
    except Undecided as reason:
        # A failure either way, but small plain numbers may still show what is wrong.
        counterexample = sampled()
        verdict, note = ("refuted", "") if counterexample else ("unknown", str(reason))
    return Result(
        theorem.name,
        theorem.statement,
        theorem.rule_ids(venue),
        venue.venue,
        theorem.bound,
        verdict,
        theorem.control,
        search.paths,
        round(time.process_time() - started, 2),
        note,
        counterexample,
        theorem.any_size,
    )


def _sampled_refutation(theorem: Theorem, venue: Named) -> Counterexample | None:
    tries = (refutation(theorem, Sample(venue, seed)) for seed in range(SAMPLES))
    return next(filter(None, tries), None)


def _conclude(
    theorem: Theorem, venue: Named, search: _Search
) -> tuple[Verdict, str, Counterexample | None]:
    if search.failure:
        for seed in range(1, 2 if theorem.any_size else SEEDS + 1):
            if found := refutation(theorem, Replay(venue, search.values or {}, seed=seed)):
                return "refuted", "", found
        raise Undecided(f"a failure on unknowns did not repeat on plain numbers: {search.failure}")
    if never := search.sample(theorem, venue):
        return "refuted", "", never
    unmet = [key for key, met in search.met.items() if not met]
    if unmet:
        return "vacuous", f"no input meets the premise of: {unmet[0][1]}", None
    rules = rulebook(venue).by_topic()
    silent = [
        rules[t].id
        for t in (() if theorem.any_size else theorem.topics)
        if t in rules and t not in {topic for topic, _ in search.met}
    ]
    if silent or not search.met:
        return "vacuous", f"no input puts {', '.join(silent) or 'any claim'} to the test", None
    return "proved", "", None


def refutation(theorem: Theorem, case: Case) -> Counterexample | None:
    """Run a theorem on plain numbers and the unchanged reference. Says what broke, if anything."""
    try:
        with watchdog():
            theorem.run(case)
    except (Impossible, Undecided):
        return None
    except Exception as error:
        return _counterexample(case, "", f"the code returns an answer ({raised(error)})")
    broken = next((claim for claim in case.claims if not claim.truth()), None)
    return None if broken is None else _counterexample(case, broken.topic, broken.text)


def _counterexample(case: Case, topic: str, text: str) -> Counterexample:
    rule = case.rules[topic].id if topic in case.rules else None
    values = {
        name if "`" in name else name.replace("_", " "): _shown(name, value)
        for name, value in case.notes.items()
    }
    return Counterexample(
        rule, text, case.choices(), [Exchange(*step) for step in case.steps], values
    )


def _shown(name: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return decimal(value) if name.endswith("price") and isinstance(value, int) else str(value)
