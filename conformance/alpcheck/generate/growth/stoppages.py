"""The ways in which crossing stops in the whole pool, and starts again with one input."""

from collections.abc import Iterator
from dataclasses import dataclass

from alp_reference.messages import Resume, Suspend
from alp_reference.times import MINUTE, SECOND
from alpcheck.generate.day import Day, Move, Offer


@dataclass(frozen=True)
class Stoppage:
    stop: Move
    go: Move
    # Before the reset.
    prepare: Move = lambda day: None


def _until_the_open(last_close: int | None, opens: int) -> Stoppage:
    def prepare(day: Day) -> None:
        day.now = (last_close or opens) - 5 * MINUTE

    return Stoppage(
        lambda day: day.wait(opens - MINUTE), lambda day: day.wait(opens + SECOND), prepare
    )


def _avoid(*, everyone: bool) -> Move:
    def choose(day: Day) -> None:
        for client in day.traders["buy"]:
            day.configure(client, avoid_tiers=day.offer.tiers if everyone else ())

    return choose


def stoppages(offer: Offer) -> Iterator[Stoppage]:
    if offer.sets_clock and "hours" in offer.topics:
        last_close = None
        for opens, closes in offer.profile.settings.windows()["full"]:
            yield _until_the_open(last_close, opens)
            last_close = closes
    if "suspension" in offer.topics:
        yield Stoppage(
            lambda day: day.inputs.append(Suspend(day.stamp())),
            lambda day: day.inputs.append(Resume(day.stamp())),
        )
    if {"client_update", "counterparty"} <= offer.topics:
        yield Stoppage(_avoid(everyone=True), _avoid(everyone=False))
