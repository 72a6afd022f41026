"""What the gateway has sent on all of its sessions, and a way to wait for more."""

import asyncio
from collections import deque
from time import monotonic

from alpcheck.fix_messages import Fields

MAX_REPLY = 100_000
"""Messages in one reply."""


class Inbox:
    def __init__(self) -> None:
        self.messages: list[Fields] = []
        # Whole replies, which the extension's barriers cut off while requests are sent ahead.
        self.replies: deque[list[Fields]] = deque()
        self.heard = monotonic()
        self._news = asyncio.Event()

    def put(self, fields: Fields) -> None:
        self.messages.append(fields)
        self.heard = monotonic()

    def take(self) -> list[Fields]:
        messages, self.messages = self.messages, []
        return messages

    def wake(self) -> None:
        self._news.set()

    async def news(self, seconds: float) -> None:
        """Return when anything happens on a session, or after that long."""
        self._news.clear()
        alarm = asyncio.get_running_loop().call_later(seconds, self._news.set)
        try:
            await self._news.wait()
        finally:
            alarm.cancel()
