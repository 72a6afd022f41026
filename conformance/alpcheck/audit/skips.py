"""The count of what was not used, and why. No line is dropped without being counted here."""

from dataclasses import dataclass, field

from alpcheck.audit.events import Place


@dataclass
class Skip:
    count: int
    line: int
    example: str
    # Whether it was a record that could not be read, and so leaves a hole in the day.
    lost: bool


@dataclass
class Skips:
    """By file and reason, with the first line of each."""

    found: dict[tuple[int, str], Skip] = field(default_factory=dict)

    def add(
        self, place: Place, reason: str, example: str = "", *, lost: bool = False, count: int = 1
    ) -> None:
        file, line = place
        skip = self.found.get((file, reason))
        if skip is None:
            self.found[file, reason] = Skip(count, line, example, lost)
            return
        skip.count += count
        if line < skip.line:
            skip.line, skip.example = line, example

    def update(self, other: "Skips") -> None:
        for (file, reason), skip in other.found.items():
            self.add((file, skip.line), reason, skip.example, lost=skip.lost, count=skip.count)

    def lost(self, file: int | None = None) -> list[Skip]:
        return [s for (f, _), s in sorted(self.found.items()) if s.lost and file in (None, f)]
