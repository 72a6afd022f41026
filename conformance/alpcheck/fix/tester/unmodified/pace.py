"""How long to listen, learnt from how late a gateway has lately been."""

from collections import deque

_MARGIN = 1.5
_TIMER_SLACK = 0.002
_LEAST_GRACE = 0.5
_LEAST_SLOW = 0.25


class _Delays:
    def __init__(self) -> None:
        self._seen: deque[float] = deque(maxlen=40)

    def add(self, seconds: float) -> None:
        self._seen.append(max(seconds, 0.0))

    def longest(self) -> float:
        """One stall among many replies is passed over, or it would slow all that follows."""
        ranked = sorted(self._seen, reverse=True)
        return ranked[len(ranked) >= 10] if ranked else 0.0


class Pace:
    """Delays are counted from the answer to a TestRequest. `least` is the `QuietPeriod`."""

    def __init__(self, least: float) -> None:
        self.answers, self.reports = _Delays(), _Delays()
        self.least = least
        # What a quote or a state needs before it is in force, which no report shows.
        self.quote_delay = 0.0
        self.slow = False

    @property
    def after_an_answer(self) -> float:
        """Seconds of silence that end the reply to an order."""
        return self._at_least(self.reports.longest())

    @property
    def after_a_quote(self) -> float:
        late = self.answers.longest() + self.reports.longest()
        return self._at_least(max(late, self.quote_delay))

    @property
    def grace(self) -> float:
        """How much longer to wait for a reply that looks wrong."""
        return max(_LEAST_GRACE, 4 * self.after_a_quote)

    def slow_down(self) -> None:
        self.quote_delay = max(2.5 * self.quote_delay, 0.02)
        if self.reports.longest():
            self.least = max(self.least, self.reports.longest() * 2)

    def _at_least(self, delay: float) -> float:
        wait = max(self.least, delay and _MARGIN * delay + _TIMER_SLACK)
        return max(_LEAST_SLOW, 4 * wait) if self.slow else wait
