"""The commands in the README and the manual, and whether the kit still has their options."""

import re
import shlex
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from typer.main import get_command

from alpcheck.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WALKTHROUGH = ROOT / "docs" / "walkthrough.md"
COMMANDS = get_command(app).commands

_BLOCK = re.compile(r"(?ms)^(<!-- not run: [^\n]+ -->\n+)?```(\w*)\n(.*?)^```$")
_PROGRAM = re.compile(r"(alpcheck|pytest|python3?|pip|dask|node) |\.\w*/")


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    marked_not_run: bool

    def commands(self):
        """Each line of a shell block. One without a language counts if it starts like one."""
        if self.language in ("sh", "bash") or (not self.language and _PROGRAM.match(self.text)):
            lines = self.text.replace("\\\n", " ").splitlines()
            return [line for line in lines if shlex.split(line, comments=True)]
        return []


def blocks(text):
    return [Block(language, body, bool(mark)) for mark, language, body in _BLOCK.findall(text)]


def spans(text):
    """What the prose sets as code."""
    return re.findall(r"`([^`]+)`", _BLOCK.sub("", text))


def invocations(line):
    """The words of each program that a line starts, with any engine that --exec names."""
    words = shlex.split(line, comments=True)
    for is_joint, run in groupby(words, lambda word: word in ("&&", "||", "|", ";", "&")):
        if not is_joint:
            program, *arguments = run
            yield [Path(program).name, *arguments]
            if "--exec" in arguments[:-1]:
                yield from invocations(arguments[arguments.index("--exec") + 1])


def options_of(command):
    return {"--help", *(o for each in command.params for o in (*each.opts, *each.secondary_opts))}


def options_in(*files):
    return {name for file in files for name in re.findall(r'"(--[\w-]+)"', file.read_text())}


def stale(line):
    """The commands, scripts and options in a line that do not exist."""
    missing = []
    for words in invocations(line):
        given = {word.partition("=")[0] for word in words if word.startswith("--")}
        match words:
            case ["alpcheck", name, *_] if name in COMMANDS:
                missing += sorted(given - options_of(COMMANDS[name]))
            case ["alpcheck", name, *_] if name not in ("--help", "--version"):
                missing.append(name)
            case ["python" | "python3", "-m", module, *_] if not _importable(module):
                missing.append(module)
            case ["python" | "python3", script, *_] if script.endswith(".py") and "/" in script:
                found = (ROOT / script).is_file()
                missing += sorted(given - _script_options(ROOT / script)) if found else [script]
    return missing


def _script_options(script):
    """Named outright, as for argparse, or made of a parameter's name, as by typer."""
    parameters = re.findall(r"(\w+): \w", script.read_text())
    return options_in(script) | {"--" + name.replace("_", "-") for name in parameters}


def _importable(module):
    """From the checkout's root, where the manual's commands run."""
    return (ROOT / module.replace(".", "/") / "__main__.py").exists() or find_spec(module)
