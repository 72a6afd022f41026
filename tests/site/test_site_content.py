import re
from dataclasses import replace
from html import unescape
from urllib.parse import unquote
from xml.etree import ElementTree

import msgspec
import pytest
from markdown import markdown

from alp_specs.catalogue import Rule, rulebook, vary, venues
from alpcheck.scenarios import Printed, scenarios, worked_examples
from alpcheck.site.answers import answer, questions
from alpcheck.site.code import parts_by_rule
from alpcheck.site.markdown import table, text
from alpcheck.site.pages.comparison import editions, side_by_side
from alpcheck.site.pages.examples import examples
from alpcheck.site.pictures import pictures
from alpcheck.site.venue import Venue

HTML_LINK = r'<\w[^>]*? (?:href|src)="([^"]*)"'
MARKDOWN_LINK = r"\]\(([^)\s]+\.(?:md|svg)[^)\s]*)\)"


def broken_links(folder, suffix, pattern):
    pages = {path: path.read_text() for path in folder.rglob(f"*{suffix}")}
    ids = {path: set(re.findall(r' id="([^"]+)"', page)) for path, page in pages.items()}
    assert pages
    broken = []
    for path, page in pages.items():
        for target in set(re.findall(pattern, page)):
            file, _, anchor = unquote(target).partition("#")
            goal = (path.parent / file).resolve() if file else path
            if not goal.is_file() or (anchor and anchor not in ids[goal]):
                broken.append(f"{path.name}: {target}")
    return broken


def section(site, page, anchor):
    whole = (site / "markdown" / page).read_text()
    return whole.split(f'<a id="{anchor}"></a>\n')[1].split("></a>\n")[0]


def bare(book, **fields):
    nothing = {"examples": [], "theorems": [], "faults": [], "witnesses": [], "code": {}}
    return Venue(book, [], **nothing | fields)


def test_every_link_leads_to_a_place_in_the_site(site):
    assert broken_links(site, ".html", HTML_LINK) == []
    assert broken_links(site / "markdown", ".md", MARKDOWN_LINK) == []


def test_a_broken_or_outside_link_would_be_seen(tmp_path):
    links = ("#here", "#gone", "b.html", "https://example.org/")
    (tmp_path / "a.html").write_text("".join(f'<a id="here" href="{to}">' for to in links))
    assert len(broken_links(tmp_path, ".html", HTML_LINK)) == 3


def test_html_and_markdown_have_the_same_pages_and_the_users_file_stays(site):
    html = {path.relative_to(site).with_suffix(".md") for path in site.rglob("*.html")}
    assert html == {path.relative_to(site / "markdown") for path in site.rglob("*.md")}
    assert (site / "notes.txt").read_text() == "mine"


def test_the_front_page_states_its_limits(site):
    page = unescape((site / "index.html").read_text())
    for words in ("independent of the venues", "model-labelled", "not a regulator's approval"):
        assert words in page
    assert "reproduced 36 of the 36 worked examples" in page


@pytest.mark.parametrize("venue", venues())
def test_every_rule_is_stated_and_leads_to_what_checks_it(site, venue):
    matrix = (site / "markdown/traceability.md").read_text()
    for rule in rulebook(venue).rules:
        entry = section(site, f"{venue}/rules.md", rule.id)
        assert text(rule.text) in entry
        assert f"section {rule.section}" in entry or rule.section == "kit"
        assert f"#{rule.id})" in matrix
        if rule.kind == "not testable":
            assert text(rule.text) in matrix
        elif rule.feature != "fix":
            assert "**Code:**" in entry, rule.id
            assert "<summary>The check</summary>\n\n```python\n" in entry, rule.id
            assert "**Scenarios:**" in entry or "**Worked examples:**" in entry, rule.id


@pytest.mark.parametrize("venue", venues())
def test_every_erratum_and_open_point_has_a_witness_and_a_question(site, venue):
    book = rulebook(venue)
    points = {f"erratum-{n}": erratum for n, erratum in enumerate(book.errata, 1)}
    for anchor, point in (points | {rule.id: rule for rule in book.open_rules()}).items():
        entry = section(site, f"{venue}/open-points.md", anchor)
        assert text(point.question) in entry
        assert "**Witness" in entry, anchor


def test_the_rules_stand_under_the_duties_that_they_bear_on(site):
    sections = (site / "markdown/duties.md").read_text().split("\n## ")
    by_heading = {each.partition("\n")[0]: each for each in sections}
    assert "jpmx/rules.md#JPMX-b)" in by_heading["Qualified investors (19.4)"]
    assert "clsa/rules.md#CLSA-B5)" in by_heading["Agency priority (19.6)"]
    assert "#CLSA-B5)" not in by_heading["Trading as the guideline says (19.7)"]
    assert "Records and reports" in by_heading["Duties that no test can show"]


@pytest.mark.parametrize(
    ("venue", "topic", "words", "rule"),
    [
        ("jpmx", "time_priority", "price, time", "JPMX-d-time"),
        ("posit-2019", "time_priority", "pro rata by size", "POSIT19-6-pro-rata"),
        ("jpmx", "locked", "no", "JPMX-d-quote"),
        ("jpmx", "self_match", "not stated", "JPMX-d-self-match"),
        ("jpmx", "eighty_twenty", "", None),
    ],
)
def test_a_cell_gives_the_answer_and_its_rule(venue, topic, words, rule):
    asked = questions([rulebook(each) for each in venues()])
    said, source = answer(rulebook(venue), asked[topic])
    assert (said, source and source.id) == (words, rule)


def test_an_answer_follows_a_users_own_settings():
    book = vary(rulebook("jpmx"), {"cooling_off": "wait"}, priority=["price", "size", "time"])
    asked = questions([book])
    assert answer(book, asked["time_priority"])[0] == "price, size, time"
    assert answer(book, asked["cooling_off"])[0] == "no"


def test_a_witness_shows_where_readings_part(site):
    entry = section(site, "jpmx/open-points.md", "JPMX-d-self-match")
    replies = dict(re.findall(r"\*\*If\*\* `(\w+)`: ([^<|]+)", entry))
    assert "trade" in replies["allow"]
    assert "trade" not in replies["prevent"]


@pytest.mark.parametrize(
    ("venue", "erratum", "cited"),
    [
        ("posit-2019", 1, ["allocation-example-4", "allocation-example-7"]),
        ("posit-2019", 2, ["pricing-example-3", "pricing-example-4"]),
        ("posit-2019", 4, [f"allocation-example-{n}" for n in (12, 15, 16, 17)]),
        ("blockmatch", 3, ["firm-up-outcome-3"]),
    ],
)
def test_an_erratum_leads_to_the_examples_that_it_cites(site, venue, erratum, cited):
    entry = section(site, f"{venue}/open-points.md", f"erratum-{erratum}")
    assert re.findall(r"examples\.md#([\w-]+)", entry) == cited


def test_a_rule_leads_to_the_function_beside_its_topic():
    found = parts_by_rule(rulebook("jpmx"))
    assert [part.name for part in found["JPMX-d-time"]] == ["by_time", "rank"]
    assert found["JPMX-d-time"][0].source.startswith("def by_time(")
    assert "Book" in [part.name for part in found["JPMX-a-ioc"]]
    assert "THROUGH_TOUCH" in [part.name for part in found["JPMX-d-through-touch"]]
    assert "JPMX-e" not in found


@pytest.mark.parametrize("book", [*map(rulebook, venues())], ids=venues())
def test_every_testable_rule_leads_to_some_code(book):
    testable = {rule.id for rule in book.testable() if rule.feature != "fix"}
    assert testable - parts_by_rule(book).keys() == set()


def test_an_example_that_is_not_reproduced_says_so():
    printed = Printed("Fills", (("order", "traded"), ("b1", "400")), (("order", "traded"),))
    wrong = replace(worked_examples("clsa")[0], printed=[printed], matches=False)
    page = examples(bare(rulebook("clsa"), examples=[wrong])).markdown()
    assert "0 of 1 gave the printed result" in page
    assert "**no**" in page
    assert "does not reproduce" in page


def test_bars_are_to_scale_and_trades_stand_at_their_price():
    by_name = {each.scenario.name.split(":")[0]: each for each in worked_examples("posit-2019")}
    ((_, bars),) = pictures(by_name["Allocation example 1"].steps)
    widths = [
        float(box.get("width")) for box in ElementTree.fromstring(bars).findall("{*}rect")[1:]
    ]
    assert [round(1000 * width / widths[0]) for width in widths] == [1000, 400, 500, 200, 600, 600]
    ((_, book),) = pictures(by_name["Pricing example 3"].steps)
    shapes = ElementTree.fromstring(book)
    at = {label.text: label.get("x") for label in shapes.findall("{*}text")}
    assert {dot.get("cx") for dot in shapes.findall("{*}circle")} == {at["mid"], at["offer"]}


def test_posit_lost_pro_rata_and_gained_time_priority(site):
    page = (site / "markdown/posit-2019-to-2023.md").read_text()
    assert re.search(r"\| Gone +\| \*\*Pro rata by size", page)
    assert re.search(r"\| New +\| \*\*The earlier order goes first", page)
    assert re.search(r"\| Changed +\| \*\*A last try when the timer ends", page)
    assert "No crossing in a halt" in page.partition("## Unchanged")[2]


def test_a_further_venue_and_topic_appear_by_themselves():
    old = rulebook("posit-2023")
    rule = Rule("NEXT-1", "1", "A speed bump", "Orders wait.", topic="speed_bump")
    new = msgspec.structs.replace(old, venue="posit-2030", name="Next", rules=(*old.rules, rule))
    assert "A speed bump" in side_by_side([bare(old), bare(new)]).markdown()
    (changes,) = editions([bare(new), bare(rulebook("jpmx")), bare(old)])
    assert changes.title == "What changed in POSIT from 2023 to 2030"
    assert "Orders wait." in changes.markdown()


def test_every_scenario_is_on_a_page(site):
    for venue in venues():
        pages = "".join(path.read_text() for path in (site / "markdown" / venue).glob("*.md"))
        assert all(f"### {text(each.name)}\n" in pages for each in scenarios(venue))


def test_text_stays_text_in_a_table():
    words = "a|b *c* _d_ `e` [f](g) <b>h</b> &amp; {: .i} \\ 0005"
    html = markdown(table(["x"], [[text(words)]]), extensions=["tables", "attr_list"])
    cell = ElementTree.fromstring(html).find(".//td")
    assert (cell.text, len(cell)) == (words, 0)
