"""One session's way out: number each message, keep it, and send it again when asked."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator

from alpcheck.fix.session.profile import Profile
from alpcheck.fix.session.wire import HEADER, parse
from alpcheck.fix_messages.framing import join
from alpcheck.fix_messages.values import Body

# A gap fill stands in for these. Of the session's own messages only a Reject is sent again.
_NOT_RESENT = frozenset("01245A")
_QUOTES = frozenset("WX")
_HOPS = frozenset((627, 628, 629, 630))

_RESEND_SIZE = 500

_Kept = list[tuple[int, bytes]]


class Outbound:
    def __init__(self, profile: Profile, stamp: Callable[[], str]) -> None:
        self.next_number = 1
        self._profile = profile
        self._stamp = stamp
        # A venue's quote is stale by the time it is asked for again. The tester's is an input.
        self._not_resent = _NOT_RESENT | _QUOTES if profile.accepts else _NOT_RESENT
        self._kept: _Kept = []
        # A resend waits as an iterator, so that asking for a whole day costs nothing at once.
        self._waiting: deque[bytes | Iterator[bytes]] = deque()
        # Roughly the bytes that wait, and 0 only if nothing does.
        self.backlog = 0

    def reset(self) -> None:
        self.next_number, self._kept = 1, []

    def send(self, body: Body) -> None:
        raw = self._encode(self.next_number, body)
        if body[0][1] not in self._not_resent:
            self._kept.append((self.next_number, raw))
        self.next_number += 1
        self._waiting.append(raw)
        self.backlog += len(raw)

    def resend(self, first: int, last: int) -> None:
        """`last` may be 0, or any number not yet sent, for all that there is."""
        newest = self.next_number - 1
        self._waiting.append(self._again(self._kept, first, min(last or newest, newest)))
        self.backlog += _RESEND_SIZE

    def discard(self) -> None:
        """The connection is gone. What was kept can be asked for over the next."""
        self._waiting.clear()
        self.backlog = 0

    def take(self, most: int) -> list[bytes]:
        taken: list[bytes] = []
        while self._waiting and len(taken) < most:
            head = self._waiting[0]
            raw = head if isinstance(head, bytes) else next(head, b"")
            if raw is head or not raw:
                self._waiting.popleft()
                self.backlog -= len(raw) or _RESEND_SIZE
            if raw:
                taken.append(raw)
        return taken

    def _again(self, kept: _Kept, first: int, last: int) -> Iterator[bytes]:
        for place in range(bisect_left(kept, (first, b"")), bisect_left(kept, (last + 1, b""))):
            number, raw = kept[place]
            if number > first:
                yield self._gap_fill(first, number)
            pairs = parse(raw)[2:-1]
            body = [pair for pair in pairs if pair[0] not in (34, 52)]
            yield self._encode(number, [*body, (43, "Y"), (122, dict(pairs)[52])])
            first = number + 1
        if first <= last:
            yield self._gap_fill(first, last + 1)

    def _gap_fill(self, number: int, following: int) -> bytes:
        body = [(35, "4"), (43, "Y"), (122, self._stamp()), (36, str(following)), (123, "Y")]
        return self._encode(number, body)

    def _encode(self, number: int, body: Body) -> bytes:
        """Header fields go first, wherever the body has them."""
        own = self._profile
        header = {49: own.sender, 56: own.target, **dict(own.routing)}
        rest = []
        for tag, value in body[1:]:
            if tag in HEADER and tag not in _HOPS:
                header[tag] = value
            else:
                rest.append((tag, value))
        header[34], header[52] = str(number), self._stamp()
        return join(own.version, [body[0], *sorted(header.items()), *rest])
