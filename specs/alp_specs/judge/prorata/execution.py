"""One execution: all the trades at one price, judged against the orders that were there."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from alp_reference.messages import Trade
from alp_reference.prices import decimal, units
from alp_specs.judge.allocation.claims import DEEP, GLANCE, Terms
from alp_specs.judge.allocation.freed import frees_shares
from alp_specs.judge.allocation.search import permits
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import ALERT, CONTINUOUS, Order
from alp_specs.judge.facts import Facts
from alp_specs.judge.prorata.blame import broken_rule, deciding_rules, left_over
from alp_specs.judge.prorata.entries import Entry, claim_of, with_odd_parts_gone
from alp_specs.judge.prorata.pools import Member, Pool, pools_of
from alp_specs.judge.prorata.unconstrained import passed_over
from alp_specs.judge.prorata.undone import witness
from alp_specs.judge.prorata.verdict import pool_verdict
from alp_specs.judge.prorata.words import as_traded, names, permitted
from alp_specs.judge.readings import Breach
from alp_specs.rules.admission import is_short_sale
from alp_specs.rules.minimums import supplied_by_each
from alp_specs.rules.pro_rata import THRESHOLDS, small_share

_FAULTS = {
    "pro_rata": "That is not in proportion to size under any order of service.",
    "leftover": "The lots that rounding down left over did not trade.",
    "top_up": "An order whose share was under its minimum was not topped up from smaller orders "
    "by just what it needed.",
    "eighty_twenty": "Toward another's minimum an order gives up to 20% of its share, rounded up "
    "to a lot. These fills take more or less than that.",
    "per_contra": "One contra supplied less than a minimum for each counterparty.",
    "alert_resting": "A resting order that is large enough was left out of the Alert cross.",
    "alert_notional": "An order was not weighed at the size that its cap on value allows.",
    "alert_aggregation": "A client's like orders did not act as one.",
}


def terms_at(facts: Facts, stock: Stock, price: int, threshold: str) -> Terms:
    return Terms(_small(facts, stock, price, threshold), facts.guideline.reading)


def _small(facts: Facts, stock: Stock, price: int, threshold: str) -> int:
    return small_share(THRESHOLDS[threshold] * units(facts.day.reset.usd_rate), price, stock.lot)


def _resting_meet(pool: Pool) -> bool:
    """Resting orders join an Alert cross to meet its orders. They need not meet each other."""
    orders = [member.entry.order for member in pool.members]
    sides = {order.buy for order in orders if order.book == CONTINUOUS}
    return len(sides) == 2 and any(order.book == ALERT for order in orders)


@dataclass
class Execution:
    facts: Facts
    stock: Stock
    price: int
    threshold: str
    entries: list[Entry]
    # False where the judge cannot know all the orders that took part.
    allocated: bool
    # Further orders that cannot trade. They can only explain more, so are read only if need be.
    unread: Iterator[Entry] | None = None
    # The entries as an engine that breaks a rule would see them, by that rule's topic.
    misreadings: dict[str, list[Entry]] = field(default_factory=dict)
    # For an execution at the bid or the offer, the orders that were owed a try at the midpoint.
    at_midpoint: list[Entry] = field(default_factory=list)
    # In a recording: a later input overtook the cross, so the book that it met is not known.
    raced: bool = False
    # The new or amended order that set it off, if one did.
    newcomer: Order | None = None
    fills: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    pairs: dict[tuple[str, str], int] = field(default_factory=lambda: defaultdict(int))
    # What the runs of `check` came to, short of a breach: True, or None for undecided.
    verdicts: set[bool | None] = field(default_factory=set)

    # Naming the broken rule takes several searches, so it waits until every reading has failed.
    explaining: bool = False
    _explanation: Breach | None = None
    _pools: list[Pool] | None = None

    def add(self, trades: Sequence[Trade]) -> None:
        for trade in trades:
            self.fills[trade.buy] += trade.qty
            self.fills[trade.sell] += trade.qty
            self.pairs[trade.buy, trade.sell] += trade.qty
        self._explanation = self._pools = None

    def read_on(self) -> bool:
        """Take in the unread orders, and say whether there were any."""
        unread, self.unread = list(self.unread or ()), None
        if unread:
            self.entries, self._pools = self.entries + unread, None
        return bool(unread)

    def may_go_on(self) -> bool:
        """Whether both sides have shares left."""
        left = (e for e in self.entries if e.traded(self.fills) < e.lots * self.stock.lot)
        return len({entry.order.buy for entry in left}) == 2

    def check(self) -> Breach | None:
        for entry in self._with_minimums():
            if breach := self._under_minimum(entry):
                return self._explanation or breach
        verdict = self.allocated or None
        for pool in self.pools() if self.allocated else ():
            allowed = self._permits(pool)
            if not allowed and self.read_on():
                return self.check()
            if allowed is False and (_resting_meet(pool) or self._explained_without_odd_parts()):
                allowed = None
            if allowed is False and not self.raced:
                if self.explaining and self._explanation is None:
                    self._explanation = self._misallocated(pool)
                return self._explanation or Breach("pro_rata", "")
            if allowed is None and not self.raced and (breach := self._passed_over(pool)):
                return breach
            verdict = verdict and (allowed or None)
        if not self.facts.guideline.only_counting:
            self.verdicts.add(verdict)
        return None

    def pools(self, entries: list[Entry] | None = None) -> list[Pool]:
        """The pools in which something traded."""
        if entries is None and self._pools is not None:
            return self._pools
        every = pools_of(
            self.facts.guideline, self.entries if entries is None else entries, self.fills
        )
        pools = [pool for pool in every if any(claim.got for _, claim in pool.members)]
        # Readings shape them only through odd parts, short sales, locked markets and clients.
        whole = all(entry.open == entry.lots * self.stock.lot for entry in self.entries)
        fixed = not any(map(self.facts.guideline.has, ("self_match_default", "principal_tier")))
        fixed = fixed and not any(is_short_sale(entry.order) for entry in self.entries)
        if entries is None and whole and fixed and self.stock.market.bid < self.stock.market.ask:
            self._pools = pools
        return pools

    def terms(self, pool: Pool) -> Terms:
        guideline = self.facts.guideline
        mixed = any(entry.open % self.stock.lot for entry, _ in pool.members)
        deep = len(pool.members) + len(pool.onlookers) > DEEP

        def reading(topic: str) -> str:
            # Between orders of the same lots, an odd part may or may not make one the larger.
            if mixed and topic == "equal_donor":
                return "any"
            # The widest reading covers the others, which are slow to strike off on a deep book.
            return (
                "any"
                if deep and "any" in guideline.possible.get(topic, ())
                else guideline.reading(topic)
            )

        terms = Terms(_small(self.facts, self.stock, self.price, self.threshold), reading)
        return terms._replace(effort=GLANCE) if guideline.only_counting else terms

    def by_the_letter(self, ids: set[str]) -> bool:
        """Whether the rule as written could end here, though these orders can still cross."""
        return any(
            pool.plain
            and ids & pool.ids()
            and permits(pool.book(), self.terms(pool), in_order=True) is not False
            for pool in self.pools()
        )

    def decided(self) -> Iterator[str]:
        """The topics that shaped this permitted execution."""
        for entry in self._with_minimums():
            yield "small_remainder" if entry.is_remainder else "min_qty"
            supplied = self._supplied(entry)
            if entry.order.new.min_qty_per_contra:
                yield "per_contra"
            elif max(supplied) < min(entry.order.min_qty, sum(supplied)):
                yield "aggregation"
        for pool in self.pools() if self.allocated else ():
            if pool.plain and frees_shares(pool.book()):
                yield "freed_shares"
            if pool.plain:
                yield from deciding_rules(
                    pool, self.terms(pool)._replace(effort=GLANCE), self.threshold
                )
        for topic, entries in self.misreadings.items():
            if not self._explains(entries):
                yield topic

    def _with_minimums(self) -> list[Entry]:
        return [e for e in self.entries if e.order.min_qty and e.traded(self.fills)]

    def _supplied(self, entry: Entry) -> list[int]:
        """The shares that each contra gave to the entry."""
        own = {order.id for order in entry.orders}
        joint = {o.id: e.order.id for e in self.entries if len(e.orders) > 1 for o in e.orders}
        supplied: dict[str, int] = defaultdict(int)
        for pair, qty in self.pairs.items():
            ours, theirs = pair if entry.order.buy else pair[::-1]
            if ours in own:
                supplied[joint.get(theirs, theirs)] += qty
        return list(supplied.values())

    def _under_minimum(self, entry: Entry) -> Breach | None:
        claim = claim_of(self.facts.guideline, entry, self.fills)
        least, got = claim.minimum * self.stock.lot, entry.traded(self.fills)
        ids = tuple(order.id for order in entry.orders)
        said = f"{entry.name} traded {got:,} at {decimal(self.price)}"
        if got < least and entry.is_remainder:
            fault = f"{said}, a part of the {entry.open:,} that it had left under its minimum."
            return Breach("small_remainder", fault, f"All {least:,} shares at once, or none.", ids)
        if got < least:
            fault = f"{said}, which is under its minimum of {entry.order.min_qty:,}."
            return Breach("min_qty", fault, f"At least {least:,} shares, or none.", ids)
        supplied = self._supplied(entry) if claim.per_contra else []
        if not supplied_by_each(supplied, least, completed=claim.got == claim.lots):
            fault = f"{said}, and one contra supplied only {min(supplied):,}."
            return Breach("per_contra", fault, f"At least {least:,} from each contra.", ids)
        return None

    def _small_contras(self, member: Member) -> list[int]:
        if not member.claim.per_contra:
            return []
        least = member.claim.minimum * self.stock.lot
        return [qty for qty in self._supplied(member.entry) if qty < least]

    def _passed_over(self, pool: Pool) -> Breach | None:
        return passed_over(self.facts.guideline, pool, self.entries, self.price, self.newcomer)

    def _permits(self, pool: Pool) -> bool | None:
        locked = self.stock.market.bid == self.stock.market.ask
        return pool_verdict(
            self.facts.guideline, pool, self.terms(pool), self.newcomer, locked=locked
        )

    def _explains(self, entries: list[Entry]) -> bool:
        pools = self.pools(entries)
        claims = [claim for pool in pools for _, claim in pool.members]
        return (
            sum(claim.got for claim in claims) * self.stock.lot == sum(self.fills.values())
            and all(claim.got <= claim.lots for claim in claims)
            and all(self._permits(pool) for pool in pools)
        )

    def _explained_without_odd_parts(self) -> bool:
        forms = with_odd_parts_gone(self.facts.step, self.entries)
        return any(all(self._permits(p) is not False for p in self.pools(form)) for form in forms)

    def _misallocated(self, pool: Pool) -> Breach:
        terms = self.terms(pool)
        topic = next((t for t, entries in self.misreadings.items() if self._explains(entries)), "")
        if any(self._small_contras(member) for member in pool.members):
            topic = "per_contra"
        topic = topic or broken_rule(self.facts.guideline, pool, terms, self.threshold)
        fault = _FAULTS.get(topic) or self._fault(topic, pool, terms)
        said = f"At {decimal(self.price)} the fills were {as_traded(pool, terms)}. {fault}"
        named = sorted(pool.members, key=lambda m: (not m.claim.got, m.entry.order.entered))[:20]
        return Breach(topic, said, permitted(pool, terms), tuple(m.entry.order.id for m in named))

    def _fault(self, topic: str, pool: Pool, terms: Terms) -> str:
        if topic in THRESHOLDS:
            return (
                f"A share worth up to USD {THRESHOLDS[topic]:,}, which is "
                f"{terms.small * self.stock.lot:,} shares here, can all go toward another's "
                "minimum, and a larger one gives only 20%. These fills draw that line elsewhere."
            )
        left = witness(self.facts.guideline, left_over(pool))
        ids = names([member.entry.name for member in left.members]) if left else "some orders"
        return f"After that, {ids} still had shares that could cross each other."
