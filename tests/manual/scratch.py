"""A folder in which a page's commands run as typed, in order, on a smaller scale."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from threading import Thread

from manual.pages import ROOT

TIMEOUT = 600

# Lines that are checked but not run here, and what runs them instead.
ELSEWHERE = {
    r"-m venv|pip install": ".ci/run and .ci/check-install",
    r"^alpcheck docs": "tests/site",
    r"^python3? (-m )?\S*benchmarks[/.]": "not run: a benchmark is long",
    r"^python3? -m alpcheck\.derived": "not run: it rewrites files of the checkout",
    r"^dask |--scheduler": "not run: it needs a cluster",
}

# The manual's reader has an engine that breaks JPMX-a-ioc.
_MY_ENGINE = "alpcheck serve --venue jpmx --fault ioc-rests-after-partial-fill"
_ITS_FAILURE = "alpcheck-out/failures/JPMX-a-ioc.jsonl"


class Scratch(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / "bin").mkdir()
        smaller = Path(__file__).with_name("smaller_alpcheck.py")
        self._script("bin/alpcheck", f'"{sys.executable}" "{smaller}"')
        self._script("bin/pytest", f'"{sys.executable}" -m pytest')
        self._script("bin/python", f'"{sys.executable}"')
        self._script("my-engine", _MY_ENGINE)
        (folder / "features").mkdir()
        shutil.copy(ROOT / "features/jpmx/sizes.feature", folder / "features")
        (folder / "logs").mkdir()
        for export in ROOT.glob("conformance/alpcheck/audit/sample/*.csv"):
            shutil.copy(export, folder / "logs")
        self._use_a_free_port()
        self._environment = {**os.environ, "PATH": f"{folder}/bin:{os.environ['PATH']}"}

    def follow(self, block):
        """Do with a block what a reader would."""
        if block.language == "toml" and "[failures]" in block.text:
            (self.folder / "known-failures.toml").write_text(block.text)
        elif block.language == "gherkin" and "Feature:" in block.text:
            (self.folder / "features/manual.feature").write_text(block.text)
        elif block.language == "python":
            (self.folder / "example.py").write_text(block.text)
            binds_scenarios = "alpcheck.plugin" in block.text
            collect = "pytest --collect-only --alpcheck-venue jpmx --alpcheck-reference"
            self.run(f"{collect if binds_scenarios else 'python'} example.py")
        for line in block.commands():
            if not any(re.search(pattern, line) for pattern in ELSEWHERE):
                self.run(line)

    def run(self, line):
        if _ITS_FAILURE in line:
            self._finish("alpcheck certify --venue jpmx --exec ./my-engine --rule JPMX-a-ioc", {1})
        if re.match(r"alpcheck serve .*--fix", line):
            self._serve(line)
        else:
            self._finish(line, _exit_codes(line))

    def _finish(self, line, codes):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            cwd=self.folder,
            env=self._environment,
            input="",
            capture_output=True,
            text=True,
            timeout=TIMEOUT,
        )
        told = f"{line}\nexited with {done.returncode}\n{done.stdout[-2000:]}{done.stderr[-2000:]}"
        assert done.returncode in codes, told
        assert "Traceback" not in done.stderr, told

    def _serve(self, line):
        """Leave it running, as in another terminal, until the next one or the page's end."""
        self.close()
        options = {"cwd": self.folder, "env": self._environment, "stderr": subprocess.PIPE}
        server = self.enter_context(subprocess.Popen(["bash", "-c", f"exec {line}"], **options))
        self.callback(server.terminate)
        said = b""
        while b"listening" not in said and (more := server.stderr.readline()):
            said += more
        assert b"listening" in said, f"{line}\n{said.decode()}"
        Thread(target=server.stderr.read, daemon=True).start()

    def _script(self, name, command):
        (self.folder / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (self.folder / name).chmod(0o755)

    def _use_a_free_port(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        for settings in self.folder.rglob("*.cfg"):
            settings.write_text(re.sub(r"Port=\d+", f"Port={port}", settings.read_text()))


def _exit_codes(line):
    """1 means a violation, which only a faulty engine or the sample day should give."""
    faulty = (
        re.search(r"--fault |my-engine|logs/|\bsample\b", line) and "--known-failures" not in line
    )
    return {0, 1} if faulty else {0}
