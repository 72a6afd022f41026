"""What a day's files record. An absence is a fault only where the like is recorded."""

from dataclasses import dataclass

from alpcheck.audit.days import Day


@dataclass(frozen=True)
class Recorded:
    acknowledgements: bool
    answers_to_changes: bool
    cancel_requests: bool
    unasked_cancels: bool


def recorded_on(day: Day) -> Recorded:
    if day.traced:
        return Recorded(True, True, True, True)
    kinds = day.contents.kinds
    asked = kinds["Cancel"] + kinds["Amend"]
    told = kinds["Cancelled"] + kinds["Refused"] + kinds["Amended"]
    answered = kinds["Accepted"] and kinds["Accepted"] + kinds["Rejected"]
    return Recorded(
        acknowledgements=2 * answered > kinds["New"],
        answers_to_changes=2 * told > asked,
        cancel_requests=kinds["Cancel"] > 0 or (day.over_fix and kinds["New"] > 0),
        unasked_cancels=day.over_fix or told > asked,
    )
