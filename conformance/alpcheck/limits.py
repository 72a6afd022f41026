"""How long the kit waits for an engine, and how much it reads."""

from dataclasses import dataclass

MIB = 1 << 20

TIMEOUT = 10.0
START_TIMEOUT = 15.0
MAX_LINE = 4 * MIB


@dataclass(frozen=True, kw_only=True)
class Limits:
    # Seconds for one reply, and to exit at the end of input.
    timeout: float = TIMEOUT
    # Seconds to start and say hello.
    start_timeout: float = START_TIMEOUT
    # Bytes in one line of stdout.
    max_line: int = MAX_LINE

    @property
    def max_log(self) -> int:
        """Bytes of stderr between two replies."""
        return max(64 * MIB, 16 * self.max_line)

    def arguments(self) -> list[str]:
        """The options that set these limits again."""
        options = (
            ("--timeout", self.timeout, TIMEOUT),
            ("--start-timeout", self.start_timeout, START_TIMEOUT),
            ("--max-line", self.max_line, MAX_LINE),
        )
        return [f"{name}={value}" for name, value, default in options if value != default]
