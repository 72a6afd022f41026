"""Put a member's input to the pool at the right time, and have its outcome reported."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import DAY, instant, iso, midnight
from alpcheck.errors import EngineError
from alpcheck.fix.venue import executions as ex
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.pool import Pool, Step, default_start
from alpcheck.fix.venue.reporter import Asked, Reporter, id_fields
from alpcheck.fix.venue.subscriptions import Subscriptions
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.extension import exact_time

_CALENDAR = range(instant("3000-01-01"))


class Refusal(Exception):
    """A request to answer with a BusinessMessageReject."""

    def __init__(self, reason: str, why: str = ex.OTHER) -> None:
        super().__init__(reason)
        self.why = why


class Driver:
    def __init__(self, pool: Pool, members: list[Member]) -> None:
        self.pool = pool
        self.reporter = Reporter(members)
        self.subscriptions = Subscriptions(pool)
        # Goes up whenever the venue starts afresh.
        self.day = 0

    def tick(self) -> None:
        """Let a running clock take effect."""
        if self.pool.running:
            self.run(m.Clock(iso(self.pool.now)))
        if self.pool.is_over:
            self._forget("the trading day is over")
            self.pool.start_again(default_start())

    def time(self, member: Member, fields: Fields) -> str:
        """TransactTime never moves the clock: a client's own time could close the venue."""
        stated = exact_time(fields, member.dialect) if member.controller else None
        return self.set_clock(member, stated) if stated else iso(self.pool.now)

    def set_clock(self, member: Member, time: str) -> str:
        pool, wanted = self.pool, _plausible(time)
        # The kit passes midnight only to see what is reported about the day before.
        later_day = wanted >= midnight(pool.now) + DAY and not member.tester
        if later_day or (pool.running and wanted < pool.now):
            self._forget("the clock was set to another day")
            pool.start_again(wanted)
        elif wanted < pool.now:
            raise Refusal(f"it is already {iso(pool.now)}, and only a reset turns the clock back")
        pool.stop_clock()
        return time

    def reset(self, member: Member, message: m.Reset) -> None:
        _plausible(message.time)
        self._forget("the venue was reset")
        reset = message if member.tester else self.pool.with_clients(message)
        self.reporter.report(reset, self.pool.reset(reset), None)
        self.subscriptions.publish()

    def restore_defaults(self) -> None:
        self._forget("the venue was reset")
        self.pool.open_default()
        self.subscriptions.publish()

    def run(
        self, message: m.Input, member: Member | None = None, asked: Asked | None = None
    ) -> None:
        pool = self.pool
        try:
            if member and member.tester:  # the kit sends its own clocks
                self._report([(message, pool.handle(message))], message, asked)
            else:
                self._report(pool.due(instant(message.time)), message, None)
                self._report(pool.steps(message), message, asked)
        except Exception as error:  # one bad request must not take the venue from the others
            problem = f"the engine failed: {type(error).__name__}: {error}"
            if member is None:
                raise EngineError(problem) from None
            shown = problem if member.controller else "the engine failed"
            raise Refusal(shown, ex.NOT_AVAILABLE) from None

    def for_engine(self, member: Member, message: m.Input) -> m.Input:
        """The message with the engine's names for its orders and its stock."""
        names = {}
        for key in id_fields(message):
            name = getattr(message, key)
            order, other = member.orders.get(name), self.reporter.by_order_id.get(name)
            names[key] = member.engine_id(order.terms.id if order else name)
            if order is None and other and member.controller:
                names[key] = other.engine_id
        if not member.tester and (symbol := getattr(message, "symbol", None)):
            names["symbol"] = self.pool.listed(symbol) or symbol
        return replace(message, **names)

    def _report(self, steps: Iterable[Step], message: m.Input, asked: Asked | None) -> None:
        for each, outputs in steps:
            if isinstance(each, m.Quote):  # a quote comes before the fills that it leads to
                self.subscriptions.publish(each.symbol)
            self.reporter.report(each, outputs, asked if each is message else None)

    def _forget(self, reason: str) -> None:
        self.reporter.forget(self.pool.now, reason)
        self.day += 1


def _plausible(time: str) -> int:
    if instant(time) not in _CALENDAR:
        raise Refusal("the clock can be set only to the years 1970 to 2999")
    return instant(time)
