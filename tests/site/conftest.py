import fcntl
import os
import shutil
import subprocess
import sys

import pytest

# Without these Chromium calls its maker's servers at every start.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """One build for all workers, into a folder that already holds a file of the user's."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = base / "rulebook site"
    with (base / "site.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "index.html").exists():
            folder.mkdir(exist_ok=True)
            (folder / "notes.txt").write_text("mine")
            command = [sys.executable, "-m", "alpcheck", "docs", "--out", folder.name]
            subprocess.run(command, cwd=base, check=True, timeout=900)
    return folder


@pytest.fixture(scope="module")
def browser():
    lacking = pytest.fail if os.environ.get("ALPCHECK_REQUIRE_BROWSER") else pytest.skip
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        lacking("chromium is not on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        lacking("playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def watched(browser):
    """A page, and a list of its errors and its requests to anywhere but this machine."""
    trouble = []

    def screen(route):
        if route.request.url.startswith(("file:", "http://127.0.0.1:")):
            route.continue_()
        else:
            trouble.append(f"outside request: {route.request.url}")
            route.abort()

    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(120_000)
        context.route("**/*", screen)
        page = context.new_page()
        page.on("console", lambda said: said.type == "error" and trouble.append(said.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        yield page, trouble


@pytest.fixture
def tab(watched):
    """A page on which any error or outside request fails the test."""
    page, trouble = watched
    yield page
    assert trouble == []
