"""`alpcheck --help` is quick because it loads none of the machinery."""

import subprocess
import sys

import pytest

HEAVY = {"z3", "pytest", "_pytest", "pytest_bdd", "hypothesis", "zensical", "dask", "jinja2"}


@pytest.mark.parametrize("arguments", [["--help"], ["prove", "--help"], ["certify", "--help"]])
def test_help_loads_neither_z3_nor_pytest(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "alpcheck", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "Usage" in done.stdout
    assert "typer" in loaded
    assert not loaded & HEAVY
