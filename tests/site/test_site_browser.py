from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest


@pytest.fixture(params=["from disk", "served"])
def root(request, site):
    if request.param == "from disk":
        yield site.as_uri()
        return
    handler = partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_search_for_a_rule_and_follow_it_to_its_example(tab, root):
    tab.goto(f"{root}/index.html")
    tab.locator(".md-search__button").click()
    tab.get_by_placeholder("Search").fill("80/20 rule")
    tab.locator('ol a[href*="posit-2019/rules.html"][href$="#POSIT19-6-80-20"]').click()
    tab.wait_for_url("**/rules.html*")
    links = tab.locator("#POSIT19-6-80-20 ~ ul").first
    links.get_by_role("link", name="Allocation example 10").click()
    tab.wait_for_url("**/examples.html#allocation-example-10")
    picture = tab.locator("#allocation-example-10 ~ .picture svg").first
    assert picture.is_visible()
    assert "b2 trades 400 of 1,000" in picture.get_attribute("aria-label")
    row = tab.locator("#allocation-example-10 ~ div tr", has_text="b2").first
    assert row.inner_text().split() == ["b2", "400", "400", "yes"]


def test_an_answer_leads_to_its_rule_and_the_rule_to_its_check(tab, site):
    tab.goto((site / "side-by-side.html").as_uri())
    row = tab.locator("tr", has_text="Who is served first?")
    row.get_by_role("link", name="price, agency, time").click()
    tab.wait_for_url("**/clsa/rules.html#CLSA-*")
    tab.goto((site / "jpmx/rules.html").as_uri())
    check = tab.locator("#JPMX-a-bbo ~ details").first
    check.locator("summary").click()
    assert "bid <= price <= ask" in check.inner_text()


def test_the_front_page_leads_to_the_duties_and_the_walk_through(tab, site):
    for name, words in (("by duty", "19.6"), ("red build", "Verdict: fails")):
        tab.goto((site / "index.html").as_uri())
        tab.locator("article").get_by_role("link", name=name).click()
        tab.wait_for_url(lambda url: not url.endswith("index.html"))
        assert words in tab.locator("article").inner_text()


def test_each_kind_of_page_opens_and_fits_a_phone(tab, site):
    tab.set_viewport_size({"width": 375, "height": 667})
    pages = [*site.glob("*.html"), *site.glob("clsa/*.html"), site / "source/matching-pegs.html"]
    for page in pages:
        tab.goto(page.as_uri())
        assert tab.locator("h1").is_visible(), page
        assert tab.evaluate("document.documentElement.scrollWidth") <= 375, page


def test_errors_and_missing_files_would_be_seen(watched, tmp_path):
    page, trouble = watched
    (tmp_path / "bad.html").write_text('<img src="gone.png"><script>nonsense()</script>')
    page.goto((tmp_path / "bad.html").as_uri())
    assert "nonsense" in str(trouble)
    assert "ERR_FILE_NOT_FOUND" in str(trouble)
