"""Reading and writing a rulebook file, and what is said of a mistake in one."""

import json
import re
from pathlib import Path
from random import Random

import pytest
from msgspec.structs import asdict

from alp_reference.rulebooks.conflicts import CONFLICTS
from alp_reference.rulebooks.form import schema
from alp_reference.rulebooks.topics import points, topics
from alp_reference.rulebooks.values import drawn, values
from alp_reference.venues import build
from alp_specs.catalogue import Settings, as_toml, parse, rulebook, vary, venues

ROOT = Path(__file__).parents[2]
CITED = 'name = "P"\npublisher = "O"\ntitle = "G"\ndate = 2026-01-05\n'


@pytest.mark.parametrize("venue", venues())
def test_a_venue_written_as_a_file_reads_back_the_same(venue):
    book = rulebook(venue)
    assert parse(as_toml(book)).digest() == vary(book).digest() == book.digest()


@pytest.mark.parametrize("venue", venues())
def test_a_venue_lists_every_rule_that_follows_from_its_settings(venue):
    assert [r.id for r in rulebook(venue).rules if r.section == "settings"] == []


def test_drawn_rulebooks_and_awkward_words_read_back_the_same():
    words = json.dumps('a "b" \\ \n\t \u200d 港 {x} \U0001f600', ensure_ascii=False)
    awkward = f'extends = "jpmx"\n[[rule]]\ntopic = "halt"\ntext = {words}'
    assert "\n" not in parse(awkward).rule("JPMX-d-halt").text
    for book in (parse(awkward), *(drawn(Random(seed), 8) for seed in range(6))):
        assert parse(as_toml(book)).digest() == book.digest()


def test_rules_follow_from_the_settings():
    book = parse(CITED + '[settings]\npriority = ["size", "time"]\nmax_trade_lots = 1200', "a.toml")
    found = book.by_topic()
    assert {"size_priority", "size_basis", "time_priority", "max_lots", "bbo"} <= found.keys()
    assert not {"price_priority", "through_touch", "pro_rata", "alert_count"} & found.keys()
    assert (found["max_lots"].id, found["max_lots"].section) == ("A-max-lots", "settings")
    assert "1,200" in found["max_lots"].text
    assert book.date == "2026-01-05"


def test_an_extension_keeps_drops_and_rewords_rules():
    changes = 'priority = ["price", "time"]\nhours = ["10:00-15:00"]'
    book = parse(f'extends = "blockmatch"\n[settings]\n{changes}')
    assert book.rule("BM-7.7-fok") == rulebook("blockmatch").rule("BM-7.7-fok")
    assert not {"size_priority", "size_basis", "agency_priority"} & book.by_topic().keys()
    assert "10:00 to 15:00" in book.rule("BM-6.1-hours").text


def test_a_settled_rule_is_required_and_can_be_opened_again():
    book = vary(rulebook("jpmx"), {"JPMX-a-remainder": "cancel"})
    rule = book.rule("JPMX-a-remainder")
    assert (rule.kind, rule.settled) == ("required", "cancel")
    assert rule.text.endswith("It is cancelled.")
    with pytest.raises(ValueError, match="settles JPMX-a-remainder as 'cancel'"):
        build(book, {"JPMX-a-remainder": "rest"})
    assert vary(book, {"remainder": "unsettled"}).digest() == rulebook("jpmx").digest()


def test_every_reading_of_every_open_rule_can_be_settled():
    book = rulebook("posit-2023")
    for rule in book.open_rules():
        for reading in rule.readings:
            assert vary(book, {rule.id: reading}).rule(rule.id).settled == reading


def test_a_point_that_another_rule_settled_can_be_settled_otherwise():
    book = vary(rulebook("jpmx"), {"locked": "trade"})
    assert (book.settled["locked"], book.by_topic()["locked"].kind) == ("trade", "required")
    assert "locked" not in book.rule("JPMX-d-quote").text
    assert (
        "cooling_off_trades" not in vary(rulebook("blockmatch"), {"cooling_off": "wait"}).by_topic()
    )


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ('[settings]\n\nprioritty = ["time"]', 4, "not a setting. Did you mean 'priority'?"),
        ('[settings]\npriority = [\n"price",\n"sise",\n"time"]', 5, "Did you mean 'size'?"),
        ('[settings]\npriority = ["price", "size"]', 3, "must end with time"),
        ('[settings]\npriority = ["price", "agency", "time"]', 3, 'principal_orders = "taken"'),
        ('[settings]\nlocked = "wait"', 3, "locked belongs under [settle]"),
        ('prices = "taker"', 2, "prices belongs under [settings]"),
        ('[settings]\nhours = ["9.30-12"]', 3, "not written like '09:30-12:00'"),
        ('[settings]\nhours = ["08:00-16:30"]', 3, "only Hong Kong"),
        ('[settings]\nminimums = "no"', 3, "true or false"),
        ("[settings]\nmax_trade_lots = -1", 3, "a whole number from 0"),
        ('[settings]\ntier_priority = ["broker"]', 3, "unless priority has tier"),
        ('[settings]\nticks = "price_steps"\nprice_steps = [["9995", "0.5"]]', 4, "must divide"),
        ('[settle]\nremainder = "cancle"', 3, "Did you mean 'cancel'?"),
        ('[settle]\nJPMX-a-remaindr = "cancel"', 3, "Did you mean 'JPMX-a-remainder'?"),
        ('[settle]\nsize_basis = "total"', 3, "it needs priority with size"),
        ('[[rule]]\ntopic = "halt"\n[[rule]]\ntopic = "hourz"', 5, "Did you mean 'hours'?"),
        ('[[rule]]\nid = "X"\ntopic = "pro_rata"', 4, "needs priority with pro_rata"),
        ('[[rule]]\nid = "../x"\ntopic = "halt"', 3, "not written like"),
        ('[[rule]]\ntopic = "halt"\nid = "jpmx-B"', 4, "two rules have the id"),
        ('[[rule]]\nid = "X"', 2, "needs a topic"),
        ('[[rule]]\nid = "KC 4.1(a)"', 3, "underscores. Try 'KC-4.1-a'"),
        ('[settings]\ntiers = ["Tier 1"]', 3, "Try 'tier_1'"),
        ('[settings]\nhours = ["9:30 to 16:00"]', 3, "Try '09:30-16:00'"),
        ("[settle]\ncooling_off = false", 3, "It can be: trade, wait"),
        ('[[rule]]\ntopic = "halt"\n[[rule]]\ntopic = "halt"', 5, "several sections"),
        ('[[rule]]\ntopic = "locked"\nreadings.wiat = "x"', 4, "Did you mean 'wait'?"),
        ('[rule]\ntopic = "halt"', 2, "[[rule]]"),
        ("version = 2\nlater = 1", 2, "needs a later alpcheck"),
        ("\nname = Harbour", 3, "not TOML: Invalid value. Words go in quotes."),
        ("name = \u201cHarbour\u201d", 2, "left double quotation mark"),
        ('name = "\\u001b[2J"', 2, "control character"),
        ('version = "1"', 2, "without quotes"),
    ],
)
def test_a_mistake_gets_its_line_its_cause_and_the_nearest_word(text, line, said):
    with pytest.raises(ValueError, match=rf"(?s)^p\.toml, line {line}: .*{re.escape(said)}"):
        parse(f'extends = "jpmx"\n{text}', "p.toml")


def test_a_rule_that_cannot_be_tested_needs_only_its_id_and_text():
    rule = parse('extends = "jpmx"\n[[rule]]\nid = "X"\nsection = 9\ntext = "Staff."').rule("X")
    assert (rule.kind, rule.title, rule.section) == ("not testable", "X", "9")


def test_files_extend_each_other_and_an_edit_is_seen(tmp_path):
    parent, child = tmp_path / "parent.toml", tmp_path / "child.toml"
    child.write_text('extends = "parent.toml"')
    with pytest.raises(ValueError, match=r"child\.toml, line 1: there is no file"):
        rulebook(child)
    for word in ("never", "open"):
        text = f'extends = "jpmx"\r\n[settings]\r\nself_match = "{word}"'
        parent.write_bytes(text.encode("utf-8-sig"))
        assert (rulebook(child).settings.self_match, rulebook(child).scenarios) == (word, "jpmx")
    parent.write_text('extends = "child.toml"')
    with pytest.raises(ValueError, match="leads back to this file"):
        rulebook(child)


def test_every_condition_names_real_settings_and_values():
    conditions = [condition for condition, _ in CONFLICTS]
    for topic in topics().values():
        variants = (variant["when"] for variant in topic.get("variant", ()))
        conditions += [topic.get("when", ""), topic.get("follows") or "", *variants]
    known = {name: str(found) for name, found in (values() | points()).items()}
    for term in " ".join(conditions).split():
        name, _, wanted = term.lstrip("!").partition("=")
        assert all(f"'{word}'" in known[name] for word in wanted.split("|") if word), term


def test_the_schema_and_the_manual_have_every_setting():
    page = (ROOT / "docs/add-a-venue.md").read_text(encoding="utf-8")
    assert schema()["$defs"]["Settings"]["properties"].keys() == asdict(Settings()).keys()
    assert [name for name in asdict(Settings()) if f"`{name}`" not in page] == []
    for block in re.findall(r"(?s)```toml\n(.*?)```", page):
        assert parse(block).rules
