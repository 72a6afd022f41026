"""Read the log of a run over FIX as the trace that it amounts to.

With the extension on one session, the barriers say which reports answer which request. Otherwise
the kit adds a line for each step that it judged, which names the step's reports.
"""

from collections import deque
from collections.abc import Iterable, Iterator

from alp_reference.messages import Cancel, Hello, Input, Output, Reset
from alpcheck.fix_messages import (
    STANDARD,
    BadField,
    Dialect,
    Fields,
    Market,
    Pairs,
    read_amend,
    read_extension,
    read_order,
)
from alpcheck.fix_messages.blotter import Blotter
from alpcheck.fix_messages.extension import (
    STEP_REPORTS,
    UNSENT,
    barrier_number,
    exact_time,
    report_name,
)
from alpcheck.fix_messages.market import MESSAGE_TYPES
from alpcheck.fix_messages.requests import Request
from alpcheck.fix_messages.values import required

Line = tuple[int, Pairs]


class BadLine(ValueError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(problem)
        self.line = line


def is_transcript(first_messages: Iterable[Pairs], dialect: Dialect = STANDARD) -> bool:
    """Whether both ends said hello in the kit's extension, or the kit did for the gateway."""
    greeted = set()
    for fields in map(dict, first_messages):
        if fields.get(35) == dialect.extension_type:
            try:
                if isinstance(read_extension(fields, dialect), Hello):
                    greeted.add(fields.get(49))
            except BadField:
                return False
    return len(greeted) > 1 or UNSENT in greeted


def transcript(
    messages: Iterable[Line], dialect: Dialect = STANDARD
) -> Iterator[tuple[int, Hello | Input | Output]]:
    """Each input at the line of its request, then its outputs at the reply's first line."""
    reader: _Reader | _StepReader = _Reader(dialect)
    for line, pairs, fields in _in_sequence(messages):
        if fields.get(49) == UNSENT and STEP_REPORTS in fields and isinstance(reader, _Reader):
            reader = _StepReader(dialect)
        try:
            yield from reader.read(line, pairs, fields)
        except BadField as error:
            raise BadLine(reader.line, str(error)) from None


def _in_sequence(messages: Iterable[Line]) -> Iterator[tuple[int, Pairs, Fields]]:
    """Each sender's messages once and in order, however they were resent."""
    expected: dict[str, int] = {}
    early: dict[tuple[str, int], tuple[int, Pairs, Fields]] = {}
    for line, pairs in messages:
        fields = dict(pairs)
        sender, number = _direction(fields), _number(fields, 34)
        if fields.get(35) == "A" or sender not in expected or sender == UNSENT:
            expected[sender] = number
        if number >= expected[sender]:
            early[sender, number] = (line, pairs, fields)
        while message := early.pop((sender, expected[sender]), None):
            expected[sender] = max(expected[sender] + 1, _number(message[2], 36))
            yield message
        # A resend comes within moments or not at all, so a long wait means a line was removed.
        if len(early) > 10_000:
            break
    if lost := [message for message in early.values() if _still_awaited(message[2], expected)]:
        line, _, first = min(lost, key=lambda message: message[0])
        number = expected[_direction(first)]
        raise BadLine(line, f"message {number} from {first.get(49, '')} is missing from the log")


def _direction(fields: Fields) -> str:
    return UNSENT if fields.get(49) == UNSENT else f"{fields.get(49)} {fields.get(56)}"


def _still_awaited(fields: Fields, expected: dict[str, int]) -> bool:
    return _number(fields, 34) > expected[_direction(fields)]


def _number(fields: Fields, tag: int) -> int:
    text = fields.get(tag, "")
    return int(text[:18]) if text.isdecimal() else 0


class _StepReader:
    """Reads a log in which the kit has listed each step. What no step names was not judged."""

    def __init__(self, dialect: Dialect) -> None:
        self.line = 0
        self._dialect = dialect
        self._blotter = Blotter(dialect)
        self._reports: dict[str, tuple[int, Fields]] = {}

    def read(
        self, line: int, pairs: Pairs, fields: Fields
    ) -> Iterator[tuple[int, Hello | Input | Output]]:
        self.line = line
        if fields.get(49) != UNSENT:
            if fields.get(35) in ("8", "9", "j", "3", self._dialect.extension_type):
                self._reports[report_name(fields)] = (line, fields)
            return
        message = read_extension(fields, self._dialect)
        if isinstance(message, Hello):
            yield line, message
        elif isinstance(message, Input):
            yield line, message
            reply = [self._report(name) for name in fields.get(STEP_REPORTS, "").split()]
            request = Request(message, fields.get(11, ""))
            for output in self._blotter.read(request, [report for _, report in reply])[0]:
                yield (reply[0][0] if reply else line), output

    def _report(self, name: str) -> tuple[int, Fields]:
        if name not in self._reports:
            raise BadLine(self.line, f"the report {name} is missing from the log")
        return self._reports.pop(name)


class _Reader:
    def __init__(self, dialect: Dialect) -> None:
        self.line = 0
        self._dialect = dialect
        self._blotter = Blotter(dialect)
        self._market = Market(dialect)
        self._kit: str | None = None
        self._greeted = False
        self._time = ""
        self._open: Line | None = None
        self._waiting: deque[Line | None] = deque()
        self._reply: list[tuple[int, Fields]] = []

    def read(
        self, line: int, pairs: Pairs, fields: Fields
    ) -> Iterator[tuple[int, Hello | Input | Output]]:
        self.line, kind = line, fields.get(35, "")
        self._kit = self._kit or fields.get(49)
        from_kit = fields.get(49) == self._kit
        if fields.get(49) == UNSENT:
            yield from self._hello([(line, fields)])
            self._open = (
                (line, pairs) if isinstance(read_extension(fields, self._dialect), Reset) else None
            )
        elif kind == "A":
            self._open, self._waiting, self._reply = None, deque(), []
        elif (
            number := barrier_number(fields, self._dialect, "1" if from_kit else "0")
        ) is not None:
            if number.isdecimal() and from_kit:
                self._waiting.append(self._open)
                self._open = None
            elif number.isdecimal() and self._waiting:
                yield from self._step(self._waiting.popleft())
        elif from_kit and (kind in ("D", "F", "G", self._dialect.extension_type, *MESSAGE_TYPES)):
            # After a reset that was not sent come the messages that stand in for it.
            if self._greeted or kind == self._dialect.extension_type:
                self._open = self._open or (line, pairs)
        elif not from_kit and kind in ("8", "9", "j", self._dialect.extension_type):
            self._reply.append((line, fields))

    def _step(self, sent: Line | None) -> Iterator[tuple[int, Hello | Input | Output]]:
        reply, self._reply = self._reply, []
        if sent is None:
            return
        self.line = sent[0]
        request = self._request(sent[1], dict(sent[1]))
        if request is None:
            yield from self._hello(reply)
            return
        self._time = request.input.time
        yield sent[0], request.input
        self.line = reply[0][0] if reply else sent[0]
        for output in self._blotter.read(request, [fields for _, fields in reply])[0]:
            yield self.line, output

    def _hello(self, reply: list[tuple[int, Fields]]) -> Iterator[tuple[int, Hello]]:
        for line, fields in reply:
            if fields[35] == self._dialect.extension_type and not self._greeted:
                hello = read_extension(fields, self._dialect)
                if isinstance(hello, Hello):
                    self._greeted = True
                    yield line, hello

    def _request(self, pairs: Pairs, fields: Fields) -> Request | None:
        dialect, kind = self._dialect, fields[35]
        if kind == dialect.extension_type:
            message = read_extension(fields, dialect)
            if isinstance(message, Reset):
                self._market = Market(dialect)
            return Request(message) if isinstance(message, Input) else None
        # A gateway that keeps its own time was sent nothing that depends on it.
        time = exact_time(fields, dialect) or self._time
        if not time:
            raise BadField(dialect.tags["time"], None)
        if kind == "D":
            return Request(read_order(pairs, fields, dialect, time))
        if kind in MESSAGE_TYPES:
            return next(map(Request, self._market.read(pairs, fields, time)), None)
        order = self._blotter.orders.get(required(fields, 41))
        name = order.terms.id if order else fields[41]
        if kind == "F":
            return Request(Cancel(time, name), required(fields, 11))
        qty, limit = (order.qty, order.limit) if order else (0, None)
        return Request(read_amend(fields, dialect, time, name, qty, limit), required(fields, 11))
