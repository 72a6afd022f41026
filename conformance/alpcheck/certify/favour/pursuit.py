"""The stage that looks for favour: play contests at random, and follow each that has a winner.

A favour may hold only in some book, hour or size. So a contest that had a winner is played again,
with a new seed and new ids, for as long as the same side keeps winning. That finds the condition
without naming it. A slight favour that holds everywhere is found by a bet on all the contests.
"""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from alp_reference.messages import Input, Reset, Trade
from alp_specs import fairness
from alp_specs.catalogue import rulebook
from alpcheck.certify.budget import Deadline
from alpcheck.certify.days import play_days
from alpcheck.certify.evidence import Sighting
from alpcheck.certify.favour.bouts import Bout, Steps, bouts_in, days_in
from alpcheck.certify.favour.claims import MOST_BETS, Bet, Claim, claims_of, rule_for
from alpcheck.certify.search import Search
from alpcheck.generate.contests import Contest, draw_contest, long_day, short_days
from alpcheck.generate.dice import SeededDice
from alpcheck.report.progress import progress
from alpcheck.session import Session, Step

_FOUND_BY = "the statistical check"
# Inputs in a default run, and the fewest where a rule needs them; and the same with a draw to test.
_EVENTS, _LEAST = 16_000, 200
_EVENTS_FOR_DRAWS, _LEAST_FOR_DRAWS = 20_000, 2_000
_MOST_SHARE = 5
_AT_ONCE = 12
# A lead starts with this credit and gains 1 for a win. It is dropped when it has none.
_CREDIT, _LOSS, _TIE = 1.5, 2.0, 0.4
# With this credit it is followed past the end of the budget, for so many more inputs.
_PROMISING, _OVERTIME = 5, 4_000
_LONG_DAYS, _RESEEDED, _DRAWN = 6, 16, 4


@dataclass(eq=False)
class _Lead:
    contest: Contest
    bet: Bet
    credit: float = _CREDIT


@dataclass
class _Fresh:
    contest: Contest
    days: list[list[Input]]


def look_for_favour(search: Search) -> None:
    rules = rulebook(search.venue).by_topic()
    own = [rules[t].id for t in ("random_order", "equal_treatment") if t in rules]
    if search.plan.only_rules and search.rules.isdisjoint(own):
        return
    share = min(search.budget.share, _MOST_SHARE)
    events = max(_EVENTS * share, _LEAST if own else 0)
    if "random_order" in rules:
        events = max(_EVENTS_FOR_DRAWS * share, _LEAST_FOR_DRAWS)
    with (
        search.evidence.session(search.venue, search.connection, count=False) as session,
        progress("Favour", None),
    ):
        pursuit = _Pursuit(search, session)
        pursuit.run(events)
        if share >= 1:
            pursuit.through_a_day()
    for rule in own:
        search.evidence.exercised[rule] += pursuit.tried[rule]
    if (draw := rules.get("random_order")) and pursuit.tried[draw.id] < fairness.ENOUGH:
        said = f"only {pursuit.tried[draw.id]} draws of the {fairness.ENOUGH} needed"
        search.unchecked[draw.id] = said
    search.reach.update(favour_contests=pursuit.tried.total())


class _Pursuit:
    def __init__(self, search: Search, session: Session) -> None:
        self.search, self.session = search, session
        self.book, self.offer = rulebook(search.venue), search.offer()
        self.dice = SeededDice(f"{search.name} {search.plan.seed} favour")
        self.patience = search.budget.favour()
        self.staged: deque[_Fresh] = deque()
        self.leads: list[_Lead] = []
        self.overall: dict[Claim, Bet] = {}
        self.bets = 0
        # Contests in which something traded, by rule.
        self.tried: Counter[str | None] = Counter()
        # The rules found broken, and the traits warned of or given up.
        self.closed: set[str] = set()
        # Some days that arrival decided; whether another seed changes any; long days played.
        self.samples: list[Steps] = []
        self.heeds_seed: bool | None = None
        self.long_days = 0
        # Some contests that a draw decided.
        self.drawn: list[Contest] = []
        # Inputs that could not be sent, which count so that the stage ends even if none can.
        self.dropped = 0

    def run(self, events: float) -> None:
        while not self.search.stopped() and self.patience.left() > 0:
            over = self.session.events + self.dropped - events
            least = 0 if over < 0 else _PROMISING
            self.leads = [e for e in self.leads if e.credit > least and self._open(e.contest)]
            if over >= 0 and (not self.leads or over > _OVERTIME):
                return
            followed = sorted(self.leads, key=lambda lead: -lead.credit)[: _AT_ONCE // 2]
            if followed and followed[0].credit > _PROMISING:
                followed = followed[:1] * 4 + followed[1:3]
            # New contests come between a lead's, so that no rota keeps step with it.
            count = _AT_ONCE - len(followed) if over < 0 else 1
            self._stage()
            fresh = [self.staged.popleft() for _ in range(count)]
            self.dropped += sum(not self._open(each.contest) for each in fresh) * _AT_ONCE
            self._play([*followed, *(each for each in fresh if self._open(each.contest))])

    def _stage(self) -> None:
        while len(self.staged) < _AT_ONCE:
            contest = draw_contest(self.dice, self.offer)
            self.staged.append(_Fresh(contest, short_days(contest, self.dice)))

    def through_a_day(self) -> None:
        """A draw that is made once a day is fair over many days, and favours a client in each."""
        for contest in self.drawn:
            if self.search.stopped() or self.patience.left() <= 0 or not self._open(contest):
                return
            days = self._long_day(contest)
            bout = next((each for each in bouts_in(days) if each.trait == "client"), None)
            for claim, _ in claims_of(self.book, bout) if bout else ():
                if bet := self._proved(claim, days):
                    self._accuse(bet)

    def _open(self, contest: Contest) -> bool:
        rule = rule_for(self.book, contest.trait, contest.scene)
        return contest.trait not in self.closed and (rule is None or rule.id not in self.closed)

    def _play(self, turns: Sequence[_Lead | _Fresh]) -> None:
        wanted = [
            self._sendable(t.days if isinstance(t, _Fresh) else short_days(t.contest, self.dice))
            for t in turns
        ]
        played = iter(self._send([day for days in wanted for day in days]))
        for turn, sent in zip(turns, wanted, strict=True):
            contest = turn.contest
            days = [day for _, day in zip(sent, played, strict=False)]
            bout = next(bouts_in(days), None)
            if any(type(out) is Trade for d in days for s in d for out in s.outputs):
                rule = rule_for(self.book, contest.trait, contest.scene)
                self.tried[rule.id if rule else None] += 1
            if isinstance(turn, _Lead):
                self._follow(turn, bout, days)
            if bout is not None and self._open(contest):
                self._note(contest, bout, days, new=isinstance(turn, _Fresh))

    def _sendable(self, days: list[list[Input]]) -> list[list[Input]]:
        """Twins are sent only if both keep all their inputs."""
        adapted = [self.search.connection.adapt(day) for day in days]
        if [len(day) for day in adapted] == [len(day) for day in days]:
            return adapted
        self.dropped += 1 + len(days[0]) // 4
        return []

    def _send(self, days: Sequence[Sequence[Input]]) -> list[list[Step]]:
        steps: list[Step] = []
        session, evidence = self.session, self.search.evidence

        def keep(step: Step) -> None:
            """The next contests are made while the engine is busy with these."""
            if not steps:
                self._stage()
            steps.append(step)

        with self.patience.counting(session):
            play_days(session, evidence, days, "a contest", Deadline(), keep, len(days))
        return days_in(steps)

    def _follow(self, lead: _Lead, bout: Bout | None, days: Sequence[Steps]) -> None:
        if bout is None or lead.credit <= 0:
            lead.credit -= _TIE
            return
        lead.credit += 1 if bout.better == lead.bet.claim.better else -_LOSS
        lead.bet.settle(bout, days)
        if lead.bet.proves() and self._open(lead.contest):
            lead.credit = 0
            self._conclude(lead.contest, lead.bet)

    def _note(self, contest: Contest, bout: Bout, days: Sequence[Steps], *, new: bool) -> None:
        if new and bout.trait == "arrival" and len(self.samples) < _RESEEDED:
            self.samples += days
        if new and bout.trait == "arrival" and contest.scene.drawn and len(self.drawn) < _DRAWN:
            self.drawn.append(contest)
        for claim, supported in claims_of(self.book, bout):
            if new and supported and (bet := self._bet(claim)):
                self.leads.append(_Lead(contest, bet))
            if claim not in self.overall and (bet := self._bet(claim)):
                self.overall[claim] = bet
            if bet := self.overall.get(claim):
                bet.settle(bout, days)
                if bet.proves():
                    del self.overall[claim]
                    self._conclude(contest, bet)

    def _bet(self, claim: Claim) -> Bet | None:
        self.bets += 1
        return Bet(claim) if self.bets <= MOST_BETS else None

    def _conclude(self, contest: Contest, bet: Bet) -> None:
        if bet.claim.trait != "arrival" or self._heeds_seed():
            self._accuse(bet)
        elif own := self._in_one_day(contest, bet.claim):
            self._accuse(own)

    def _heeds_seed(self) -> bool:
        """An engine that starts each day alike repeats one draw, which is no sign of favour."""
        if self.heeds_seed is None:
            again = [[self._reseeded(step.input) for step in day] for day in self.samples]
            before, after = (
                [bout.better for bout in bouts_in(days)]
                for days in (self.samples, self._send(again))
            )
            self.heeds_seed = before != after
        return self.heeds_seed

    def _reseeded(self, message: Input) -> Input:
        if type(message) is Reset:
            return replace(message, seed=self.dice.between(1, 2**31 - 1))
        return message

    def _in_one_day(self, contest: Contest, claim: Claim) -> Bet | None:
        """A new bet on draws that no reset comes between, if they prove the claim."""
        self.long_days += 1
        if bet := self._proved(claim, self._long_day(contest)):
            return bet
        if self.long_days >= _LONG_DAYS:
            self.closed.add("arrival")
            self.search.notes.append(
                "The engine draws alike whatever its seed, so favour by time of arrival was "
                f"tested in only {_LONG_DAYS} kinds of book."
            )
        return None

    def _long_day(self, contest: Contest) -> list[list[Step]]:
        return self._send([self.search.connection.adapt(long_day(contest, self.dice))])

    def _proved(self, claim: Claim, days: Sequence[Steps]) -> Bet | None:
        if bet := self._bet(claim):
            bet.days += days
            for bout in bouts_in(days):
                if bout.trait == claim.trait:
                    bet.settle(bout)
        return bet if bet and bet.proves() else None

    def _accuse(self, bet: Bet) -> None:
        evidence, finding = self.search.evidence, bet.finding()
        sighting = Sighting(
            finding=finding,
            steps=[step for day in bet.days for step in day],
            shown=evidence.shown,
            found_by=_FOUND_BY,
            found_after=evidence.events + self.session.events,
            statistical=True,
        )
        self.closed.add(finding.rule or bet.claim.trait)
        if finding.rule:
            evidence.broken[finding.rule] += 1
            evidence.add(sighting)
        else:
            self.search.favours[f"favour-by-{bet.claim.trait}"] = (
                fairness.warning(finding),
                sighting,
            )
