"""The FIX session protocol, for either end, with no socket and no clock of its own.

Frames go in through `receive`, time through `tick`, and bytes come out of `outbound`. Each message
is handed on once and in order. One that comes early waits until the gap before it has been resent.
"""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from heapq import heappop, heappush
from time import monotonic

from alp_reference.times import SECOND
from alpcheck.fix.session.outbound import Outbound
from alpcheck.fix.session.profile import Profile
from alpcheck.fix.session.rejects import Invalid, Reason, reject
from alpcheck.fix.session.wall_clock import wall_clock
from alpcheck.fix.session.wire import Garbled, counter, parse
from alpcheck.fix_messages.values import BadField, Body, Fields, from_utc, to_utc

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
ADMIN = frozenset("012345A")

LOGOUT_PATIENCE = 2.0
RESEND_PATIENCE = 5.0
"""Seconds without progress in a gap before it is asked for again."""

MAX_EARLY_BYTES = 16 << 20
"""Beyond this, early messages are dropped. The resend brings them again."""

_GRACE = 1.2
"""Of the heartbeat interval: silence before a TestRequest, and again before hanging up."""


class State(Enum):
    DOWN = auto()
    AWAITING_LOGON = auto()
    LOGGED_ON = auto()
    LOGGING_OUT = auto()


class Machine:
    """A session outlives its connections. `DOWN` asks for the socket to be closed."""

    def __init__(
        self,
        profile: Profile,
        timer: Callable[[], float] = monotonic,
        clock: Callable[[], int] = wall_clock,
    ) -> None:
        self.profile = profile
        self.state = State.DOWN
        self.expected = 1
        self.outbound = Outbound(profile, lambda: to_utc(clock()))
        # The last thing that went wrong, which may explain a failure.
        self.trouble = ""
        self._timer, self._clock = timer, clock
        self._interval = profile.heartbeat
        self._heard = self._spoke = self._asked = self._left = 0.0
        self._tested: float | None = None
        self._logged_out = False
        self._forget_gap()

    def connect(self) -> None:
        self.state, self.trouble, self._logged_out = State.AWAITING_LOGON, "", False
        self._forget_gap()
        own = self.profile
        if not own.accepts:
            if own.reset_on_logon:
                self._reset()
            self._send_logon(own.reset_on_logon)

    def disconnect(self) -> None:
        self.state = State.DOWN
        self.outbound.discard()
        if self.profile.reset_on_disconnect or (self.profile.reset_on_logout and self._logged_out):
            self.outbound.reset()
            self.expected = 1

    def send(self, body: Body) -> None:
        self.outbound.send(body)
        self._spoke = self._timer()

    def log_out(self, text: str = "") -> None:
        if self.state is State.LOGGED_ON:
            self._send_logout(text)
            self.state, self._left = State.LOGGING_OUT, self._timer()

    def gap(self) -> tuple[int, int] | None:
        """The sequence number that is awaited, and the later one that came instead."""
        return (self.expected, self._numbers[0]) if self._numbers else None

    def tick(self) -> None:
        now, patience = self._timer(), _GRACE * self._interval
        if self.state is State.LOGGING_OUT and now - self._left >= LOGOUT_PATIENCE:
            self.state = State.DOWN
        if self.state is not State.LOGGED_ON:
            return
        if self._numbers and now - self._asked >= RESEND_PATIENCE:
            self._ask_for_gap()
        if not self._interval:
            return
        if self._tested is not None:
            if now - self._tested >= patience:
                self._hang_up("timed out: a TestRequest was not answered")
        elif now - self._heard >= patience:
            self.send([(35, TEST_REQUEST), (112, "TEST")])
            self._tested = now
        elif now - self._spoke >= self._interval:
            self.send([(35, HEARTBEAT)])

    def receive(self, frame: bytes) -> Iterator[Body]:
        """The messages that this frame makes due, the session's own among them."""
        if self.state is State.DOWN:
            return
        try:
            pairs = parse(frame)
        except Garbled as error:
            self.trouble = f"a garbled message was ignored: {error}"
            if self.state is State.AWAITING_LOGON:
                self.state = State.DOWN
            return
        fields = dict(pairs) | {35: pairs[2][1]}
        self._heard, self._tested = self._timer(), None
        try:
            due = self._arrive(frame, pairs, fields)
        except Invalid as problem:
            due = False
            self._reject(fields, problem)
        if due:
            yield pairs
        yield from self._catch_up()

    def _arrive(self, frame: bytes, pairs: Body, fields: Fields) -> bool:
        kind, number = fields[35], counter(fields.get(34))
        if self.state is State.AWAITING_LOGON and kind != LOGON:
            self._hang_up("" if kind == LOGOUT else "the first message was not a Logon")
            return kind == LOGOUT  # it may say why the logon was refused
        if fields[8] != self.profile.version:
            self.trouble = f"it answered in {fields[8]}, not {self.profile.version}"
            self._give_up("Incorrect BeginString", number)
            return False
        if number is None:
            self.trouble = "MsgSeqNum is missing or is not a number"
            self._give_up(self.trouble, None)
            return False
        self._check_origin(fields)
        if kind == LOGON:
            return self._logon(number, pairs, fields)
        if kind == LOGOUT:
            self._pass(number)
            self._answer_logout()
            return True
        if kind == SEQUENCE_RESET and fields.get(123) != "Y":
            self._validate(pairs, fields)
            self._skip_to(fields, self.expected)
            return True
        if kind == RESEND_REQUEST:
            return self._resend_request(number, pairs, fields)
        if number > self.expected:
            self._hold(number, frame)
        elif number < self.expected:
            self._too_low(number, fields)
        else:
            return self._in_turn(pairs, fields)
        return False

    def _check_origin(self, fields: Fields) -> None:
        """A field that is missing is left to the validator."""
        own = self.profile
        names = (fields.get(49) or own.target, fields.get(56) or own.sender)
        if names != (own.target, own.sender):
            self.trouble = f"CompID mismatch: a message came from {names[0]} for {names[1]}"
            raise Invalid(Reason.COMP_ID)
        if own.max_latency is not None and fields.get(52):
            off = abs(_time(fields, 52) - self._clock()) / SECOND
            if off > own.max_latency:
                self.trouble = f"SendingTime is {off:.0f} s from this machine's UTC time"
                raise Invalid(Reason.SENDING_TIME)

    def _validate(self, pairs: Body, fields: Fields) -> None:
        if self.profile.validator:
            self.profile.validator.check(pairs, fields)

    def _check_copy(self, fields: Fields) -> None:
        if self.profile.validator and fields.get(43) == "Y" and fields[35] != SEQUENCE_RESET:
            if 122 not in fields:
                raise Invalid(Reason.MISSING, 122)
            if _time(fields, 122) > _time(fields, 52):
                self.trouble = "OrigSendingTime is later than SendingTime"
                raise Invalid(Reason.SENDING_TIME)

    def _logon(self, number: int, pairs: Body, fields: Fields) -> bool:
        own, first = self.profile, self.state is State.AWAITING_LOGON
        resets = fields.get(141) == "Y"
        if not first and not resets:
            self._pass(number)
            self.trouble = "a second Logon came without ResetSeqNumFlag"
            self.log_out(self.trouble)
            return False
        self._validate(pairs, fields)
        answers = own.accepts or not first
        if own.accepts:
            self._interval = _counter(fields, 108)
            if fields.get(98, "0") != "0":
                raise Invalid(Reason.WRONG_VALUE, 98)
        if answers and (resets or own.reset_on_logon):
            self._reset()
        elif resets:
            self.expected = 1
        if number < self.expected:
            self._too_low(number, {})
            return False
        self.state = State.LOGGED_ON
        if answers:
            self._send_logon(resets)
        self._pass_or_hold(number)
        return True

    def _resend_request(self, number: int, pairs: Body, fields: Fields) -> bool:
        """Answered out of turn, or two sides that each have a gap would wait for each other."""
        if number < self.expected and fields.get(43) == "Y":
            return False
        self._validate(pairs, fields)
        first, last = _counter(fields, 7), _counter(fields, 16)
        if not 0 < first < self.outbound.next_number:
            raise Invalid(Reason.WRONG_VALUE, 7)
        if 0 < last < first:
            raise Invalid(Reason.WRONG_VALUE, 16)
        self.outbound.resend(first, last)
        self._spoke = self._timer()
        self._pass_or_hold(number)
        return True

    def _in_turn(self, pairs: Body, fields: Fields) -> bool:
        kind = fields[35]
        if self.state is State.LOGGING_OUT and self.profile.accepts and kind not in ADMIN:
            return False  # it could not be answered, so it stays to be resent after the next logon
        self._validate(pairs, fields)
        self._check_copy(fields)
        if kind == SEQUENCE_RESET:
            self._skip_to(fields, self.expected + 1)
            return True
        self._pass(counter(fields[34]))
        if kind == TEST_REQUEST:
            self.send([(35, HEARTBEAT), *([(112, fields[112])] if fields.get(112) else [])])
        return True

    def _skip_to(self, fields: Fields, least: int) -> None:
        following = _counter(fields, 36)
        if following < least:
            raise Invalid(Reason.WRONG_VALUE)
        self.expected, self._asked = following, self._timer()

    def _pass(self, number: int | None) -> None:
        if number == self.expected:
            self.expected, self._asked = self.expected + 1, self._timer()

    def _pass_or_hold(self, number: int) -> None:
        """For a message that has been dealt with, whose number is still to be counted."""
        if number > self.expected:
            self._hold(number, b"")
        self._pass(number)

    def _hold(self, number: int, frame: bytes) -> None:
        """The first whole copy stays."""
        if number not in self._early and self._early_bytes < MAX_EARLY_BYTES:
            self._early[number] = frame
            self._early_bytes += len(frame) + 100
            heappush(self._numbers, number)
        if self.expected > self._gap_end:
            self._ask_for_gap()

    def _ask_for_gap(self) -> None:
        if self.state is State.LOGGED_ON and self._numbers:
            self.send([(35, RESEND_REQUEST), (7, str(self.expected)), (16, "0")])
            self._gap_end, self._asked = self._numbers[0], self._timer()

    def _catch_up(self) -> Iterator[Body]:
        """What came early and whole is handed on even if a gap fill has passed over its number."""
        while self._numbers and self._numbers[0] <= self.expected and self.state is not State.DOWN:
            number = heappop(self._numbers)
            frame = self._early.pop(number)
            self._early_bytes -= len(frame) + 100
            if not frame:
                self._pass(number)
                continue
            pairs = parse(frame)
            fields = dict(pairs) | {35: pairs[2][1]}
            try:
                passed_over = fields[35] == SEQUENCE_RESET and number < self.expected
                if not passed_over and self._in_turn(pairs, fields):
                    yield pairs
            except Invalid as problem:
                self._reject(fields, problem)
        if self._numbers and self.expected > self._gap_end:
            self._ask_for_gap()

    def _too_low(self, number: int, fields: Fields) -> None:
        if fields.get(43) == "Y":
            self._check_copy(fields)
        else:
            self._hang_up(f"MsgSeqNum too low, expecting {self.expected} but received {number}")
            self._send_logout(self.trouble)

    def _reject(self, fields: Fields, problem: Invalid) -> None:
        fatal = problem.reason in (Reason.COMP_ID, Reason.SENDING_TIME)
        if not fatal:
            self.trouble = f"a message of type {fields[35]} was rejected: {problem}"
        if self.state is State.AWAITING_LOGON:
            self.state = State.DOWN
            if not fatal:
                self._send_logout(f"the Logon is not valid: {problem}")
            return
        self.send(reject(fields, problem, self.profile.version))
        if fatal:
            self.log_out()
        number = counter(fields.get(34))
        if fields[35] == SEQUENCE_RESET and fields.get(123) != "Y":
            return  # its own number means nothing
        if fields[35] == RESEND_REQUEST and number:
            self._pass_or_hold(number)
        else:
            self._pass(number)

    def _answer_logout(self) -> None:
        if self.state is State.LOGGED_ON:
            self._send_logout()
        self.state = State.DOWN

    def _give_up(self, text: str, number: int | None) -> None:
        if self.state is State.AWAITING_LOGON:
            self.state = State.DOWN
        else:
            self._pass(number)
            self.log_out(text)

    def _hang_up(self, trouble: str) -> None:
        self.state, self.trouble = State.DOWN, trouble

    def _send_logon(self, resets: bool) -> None:
        body = [(35, LOGON), (98, "0"), (108, str(self._interval))]
        self.send([*body, *([(141, "Y")] if resets else []), *self.profile.logon_fields])

    def _send_logout(self, text: str = "") -> None:
        self._logged_out = True
        self.send([(35, LOGOUT), *([(58, text)] if text else [])])

    def _reset(self) -> None:
        self.outbound.reset()
        self.expected = 1
        self._forget_gap()

    def _forget_gap(self) -> None:
        # Early frames by number, those numbers as a heap, and where the gap last asked for ends.
        self._early: dict[int, bytes] = {}
        self._numbers: list[int] = []
        self._early_bytes = self._gap_end = 0


def _counter(fields: Fields, tag: int) -> int:
    text = fields.get(tag, "")
    value = counter(text)
    if value is None:
        negative = text.startswith("-") and counter(text[1:]) is not None
        wrong = Reason.WRONG_VALUE if negative else Reason.WRONG_FORMAT
        raise Invalid(wrong if text else Reason.MISSING, tag)
    return value


def _time(fields: Fields, tag: int) -> int:
    try:
        return from_utc(fields.get(tag, ""), tag)
    except BadField:
        raise Invalid(Reason.WRONG_FORMAT, tag) from None
