from collections import Counter

import pytest
from msgspec.structs import replace

from alp_reference.messages import Cancel, Refused
from alp_specs.judge.findings import BookRow, BookView, Finding
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec
from alpcheck.report import read_report
from alpcheck.report.cases import broken_rules
from alpcheck.report.html import html_report
from alpcheck.report.summary import Tally, summarise, violation
from alpcheck.session import Step

SCENARIOS_ONLY = Plan(seed=12345, generated=False)
PHONE = {"width": 375, "height": 667}
HOSTILE = '</title></pre></style>"><img src=x onerror=alert(1)><script>alert(2)</script>&lt;'


@pytest.fixture(scope="module")
def failing(tmp_path_factory):
    out = tmp_path_factory.mktemp("failing")
    certify("jpmx", EngineSpec("fault", "last-in-first-out"), SCENARIOS_ONLY, out)
    return out


def refusal(words):
    book = BookView(words, "60.00", None, "trading", (BookRow(words, words, "buy", 100),))
    step = Step(Cancel("2024-03-04T10:00:00", words), [Refused(words, reason=words)])
    return violation("jpmx", Finding("JPMX-h-cancel", words, words, book=book), [step], file=words)


def show(tab, report, folder):
    (folder / "report.html").write_bytes(html_report(report))
    tab.goto((folder / "report.html").as_uri())


def assert_fits_a_phone(tab):
    tab.set_viewport_size(PHONE)
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    counts = tab.locator("#counts").bounding_box()
    assert counts["y"] + counts["height"] <= PHONE["height"]


def assert_no_broken_link(tab):
    hrefs = tab.locator("a").evaluate_all("links => links.map(a => a.getAttribute('href'))")
    assert hrefs
    assert all(tab.locator(href).count() == 1 for href in hrefs)


def test_a_passing_report(tab, tmp_path):
    report = certify("jpmx", EngineSpec("reference"), Plan(seed=12345, events=3000), tmp_path)
    tab.goto((tmp_path / "report.html").as_uri())
    assert tab.locator("h1").inner_text() == "Conforms"
    first_screen = " ".join(tab.locator("header").inner_text().split())
    passed = sum(result.status == "passed" for result in report.rules)
    for fact in (report.engine, report.edition, f"{passed} rules passed", "0 rules failed"):
        assert fact in first_screen
    for fact in ("12345", report.rulebook_hash, report.kit_version, "Readings shown"):
        assert fact in tab.locator("main").inner_text()
    assert_no_broken_link(tab)
    assert_fits_a_phone(tab)


def test_a_failing_report_by_keyboard(tab, failing):
    tab.goto((failing / "report.html").as_uri())
    assert tab.locator("h1").inner_text() == "Fails"
    assert_no_broken_link(tab)
    assert_fits_a_phone(tab)
    for key in ("Tab", "Enter", "Tab", "Enter", "Tab"):
        tab.keyboard.press(key)
    found, shown = read_report(failing / "report.json").violations[0], tab.locator(":target")
    assert found.message in shown.locator(".happened").inner_text()
    assert found.permitted in shown.locator(".permitted").inner_text()
    assert shown.locator(".steps > li").count() == len(found.steps)
    assert shown.locator(".fault .book").is_visible()
    tab.keyboard.press("Enter")
    assert not shown.locator(".fault").is_visible()
    tab.emulate_media(media="print")
    assert shown.locator(".fault").evaluate("step => step.checkVisibility()")


def test_the_book_grows_step_by_step(failing):
    rules = {rule.id: rule for rule in broken_rules(read_report(failing / "report.json"))}
    steps = rules["JPMX-d-time"].cases[0].steps
    assert [len(step.book.rows) for step in steps if step.book] == [1, 2]


@pytest.mark.parametrize(
    "words", [HOSTILE, "\x00\x1b\u202e" + "W" * 1_000_000], ids=["tags", "long"]
)
def test_hostile_text_stays_text(tab, tmp_path, words):
    texts = dict.fromkeys(("engine", "engine_version", "error", "command"), words)
    tables = {words: [{words: words}]}
    found = replace(refusal(words), replay=words, trace=words, scenario=words)
    report = summarise("audit", "jpmx", Tally(), [found], notes=[words], tables=tables, **texts)
    show(tab, report, tmp_path)
    assert tab.locator("img, script").count() == 0
    spelt = HOSTILE if words == HOSTILE else r"\x00\x1b\u202eWWW"
    for place in ("#subject", ".happened", ".outputs", ".book td", "summary"):
        assert spelt[:60] in tab.locator(place).first.inner_text()
    assert len(html_report(report)) < 100_000
    assert_fits_a_phone(tab)


def test_a_hundred_thousand_violations_make_a_small_page(tab, tmp_path):
    tally = Tally(broken=Counter({"JPMX-h-cancel": 100_000, "JPMX-a-ioc": 1}))
    found = [refusal("b1")] * 100_000 + [replace(refusal("b2"), rule="JPMX-a-ioc")]
    report = summarise("audit", "jpmx", tally, found, tables={"Files": [{"n": 1}] * 100_000})
    assert len(html_report(report)) < 100_000
    show(tab, report, tmp_path)
    left_out = tab.locator("#left-out").inner_text()
    assert all(words in left_out for words in ("21 of 100,001", "report.json", "violations.csv"))
    assert tab.locator(".failure").count() == 2


@pytest.mark.parametrize("given", ["", " --seed 7", " --seed=7"])
def test_the_command_names_the_seed_once(given):
    command = f"alpcheck certify --venue jpmx --reference{given}"
    page = html_report(summarise("certify", "jpmx", Tally(), [], seed=7, command=command))
    assert f"<pre>{command}{'' if given else ' --seed 7'}</pre>" in page.decode()
