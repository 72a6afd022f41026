"""The walk-through, command by command and at full size, against the output that it shows."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from manual.pages import ROOT, WALKTHROUGH, blocks


def test_the_build_goes_green_red_and_green_as_the_page_shows(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "capture_output": True}
    page, exit_codes = blocks(WALKTHROUGH.read_text()), []
    for typed, shown in zip(page[::2], page[1::2], strict=True):
        done = subprocess.run(["bash", "-ec", typed.text], text=True, timeout=600, **options)
        excerpts = (re.escape(part.strip("\n")) for part in shown.text.split("...\n"))
        assert re.search(".*".join(excerpts), done.stdout, re.DOTALL), done.stdout + done.stderr
        exit_codes.append(done.returncode)
    assert exit_codes == [0, 1, 1, 0, 0]
