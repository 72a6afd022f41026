"""What the experiments alone get wrong, and generated days put right."""

import pytest
from msgspec.structs import replace

from alp_reference.messages import Reset
from alp_reference.venues import build
from alp_specs.catalogue import as_toml, rulebook, vary
from alpcheck.engines.reference import LocalConnection
from alpcheck.identify import identify, readings


@pytest.fixture(autouse=True)
def without_the_trial(monkeypatch):
    """It takes most of the time, and test_identify.py covers it."""
    monkeypatch.setattr(readings, "trial", lambda draft, *_: readings.judge(draft, []))


class Engine:
    """Stands for the EngineSpec of a rulebook's reference, whose inputs may be tampered with."""

    def __init__(self, book, tamper=lambda message: message):
        self.engine, self.tamper = build(book), tamper
        self.hello = self.engine.hello

    def connect(self, venue):
        return LocalConnection(self)

    def handle(self, message):
        return self.engine.handle(self.tamper(message))


def plain(venue, settle=None, **settings):
    return vary(rulebook(venue), settle, **{"features": ["core"]} | settings)


def test_of_two_values_that_fit_an_experiment_the_one_that_explains_the_days_is_taken():
    """Steps of 0.001 look like three decimals, and a cancel at the close is also one by 18:30."""
    truth = plain(
        "blockmatch",
        {"through_touch": "by_limit"},
        ticks="three_decimals",
        price_steps=[],
        cancel_by="close",
    )
    found = identify("blockmatch", Engine(truth), events=4000)
    assert (found.draft.settings, found.unexplained) == (truth.settings, [])
    assert found.draft.settled["through_touch"] == "by_limit"
    assert "half_day_end" not in found.draft.by_topic()
    assert [each.about for each in found.stricter] == ["cancel_by"]


def test_an_order_that_the_rulebook_lacks_is_written_in_if_it_shows_a_reading(tmp_path):
    truth = plain("jpmx", {"through_touch": "by_limit", "market_rank": "touch"})
    start = tmp_path / "start.toml"
    start.write_text(as_toml(plain("jpmx", unpegged=["limit"])))
    draft = identify(str(start), Engine(truth), events=4000).draft
    assert (draft.settings.unpegged, draft.settled["market_rank"]) == (("limit", "market"), "touch")


def test_a_reading_that_the_rulebook_rules_out_is_a_difference():
    found = identify("jpmx", Engine(plain("jpmx", {"remainder": "lapse"})), events=4000)
    assert (found.draft.settled["remainder"], found.unexplained) == ("lapse", [])
    assert "remainder" in [each.about for each in found.differences]


def test_half_of_a_rule_is_not_written_in_as_none_of_it():
    """The experiment's client A has no say in its contras, and every other client has."""

    def forget_one(message):
        if type(message) is not Reset:
            return message
        clients = [replace(c, avoid_tiers=()) if c.id == "A" else c for c in message.clients]
        return replace(message, clients=tuple(clients))

    found = identify("jpmx", Engine(plain("jpmx"), forget_one), events=1500)
    assert found.draft.settings.counterparties == ("tier",)
    assert found.unexplained[0].about == "counterparties"
    assert found.unexplained[0].steps


def test_a_lenient_reading_is_ruled_out_only_by_a_day_that_tells_them_apart():
    book = rulebook("jpmx")
    assert "old_quote" not in readings.settled(book, {"old_quote": ["stands", "fresh"]}).settled
    assert (
        identify("jpmx", Engine(plain("jpmx")), events=300).draft.settled["old_quote"] == "stands"
    )


def test_a_reading_that_changes_between_two_judges_is_unexplained():
    earlier, later = (readings.Judged({"locked": [name]}, {}, 1) for name in ("trade", "wait"))
    both = readings.together(earlier, later)
    assert (both.shown, list(both.broken)) == ({}, ["locked"])
