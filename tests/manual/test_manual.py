import re
import shutil
import subprocess
import sys

import pytest

from manual.pages import (
    COMMANDS,
    PAGES,
    ROOT,
    WALKTHROUGH,
    blocks,
    options_in,
    options_of,
    spans,
    stale,
)
from manual.scratch import Scratch

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def follow(text, folder):
    with Scratch(folder) as scratch:
        for block in blocks(text):
            if not block.marked_not_run:
                scratch.follow(block)


# The walk-through has a test of its own.
@pytest.mark.parametrize("page", sorted({*PAGES} - {WALKTHROUGH}), ids=lambda page: page.name)
def test_its_commands_run(page, tmp_path):
    text = page.read_text()
    if "'node " in text and not shutil.which("node"):
        pytest.skip("node is not on PATH")
    follow(text, tmp_path)


@each_page
def test_its_commands_and_options_exist(page):
    text = page.read_text()
    lines = [line for block in blocks(text) for line in block.commands()]
    lines += [span for span in spans(text) if span.startswith(("alpcheck ", "python "))]
    lines += [
        f"alpcheck {span}"
        for span in spans(text)
        if span.split(" ")[0] in COMMANDS and " --" in span
    ]
    assert {line: stale(line) for line in lines if stale(line)} == {}


@pytest.fixture(scope="module")
def known():
    usage = subprocess.check_output([sys.executable, "-m", "pytest", "--help"], text=True)
    scripts = options_in(*ROOT.glob("benchmarks/**/*.py"), *ROOT.glob("tests/benchmarks/*.py"))
    return scripts.union(re.findall(r"--[\w-]+", usage), *map(options_of, COMMANDS.values()))


@each_page
def test_the_options_in_its_prose_exist(page, known):
    named = {re.split("[ =]", span)[0] for span in spans(page.read_text())}
    assert {name for name in named if re.fullmatch(r"--\w[\w-]*", name)} - known == set()


@each_page
def test_its_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:\s]+)(?:#[^)]*)?\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_readmes_command_for_the_tests():
    lines = [line for block in blocks(PAGES[0].read_text()) for line in block.commands()]
    (command,) = (line for line in lines if "pip install" in line and "pytest" in line)
    assert command in (ROOT / ".ci/run").read_text()


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        ("pip install . && .venv/bin/alpcheck certify --venu jpmx", ["--venu"]),
        ("alpcheck certify --exec 'alpcheck serv'", ["serv"]),
        ("python benchmarks/gone.py", ["benchmarks/gone.py"]),
        ("python benchmarks/audit_scale.py --gone", ["--gone"]),
        ("python -m alpcheck.gone", ["alpcheck.gone"]),
    ],
)
def test_a_stale_line_is_seen(line, missing):
    assert stale(line) == missing


def test_a_failing_command_is_seen_unless_it_is_marked(tmp_path):
    block = "```sh\nalpcheck rules --venue gone\n```\n"
    follow(f"<!-- not run: an example -->\n{block}", tmp_path / "marked")
    with pytest.raises(AssertionError, match="unknown venue"):
        follow(block, tmp_path / "plain")
