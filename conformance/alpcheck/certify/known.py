"""The known-failures file: rules that an engine is known to break, each with a reason."""

import re
import tomllib
from pathlib import Path

from alp_specs.catalogue import rulebook
from alpcheck.errors import InputError
from alpcheck.files import read_text

VERSION = 1

_EXAMPLE = 'RULE-ID = "why it fails" under [failures]'


def read_known_failures(path: Path, venue: str) -> dict[str, str]:
    """The reason for each listed rule. Anything unexpected in the file is an InputError."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not TOML: {error}; write {_EXAMPLE}") from None

    def problem(key: str, cause: str) -> InputError:
        found = re.search(rf"^[ \t\"'\[]*{re.escape(key)}(?![\w-])", text, re.MULTILINE)
        line = f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
        return InputError(f"{path}{line}: {cause}")

    version, failures = data.pop("version", 1), data.pop("failures", {})
    if type(version) is not int or version != VERSION:
        raise problem("version", f"this alpcheck reads version {VERSION}, not {version!r}")
    if data or not isinstance(failures, dict):
        key = next(iter(data), "failures")
        raise problem(key, f"{key!r} is out of place; write {_EXAMPLE}")
    testable = {rule.id for rule in rulebook(venue).testable()}
    for rule, reason in failures.items():
        if rule not in testable:
            hint = " (an id with a dot needs quotes)" * isinstance(reason, dict)
            raise problem(rule, f"{rule!r} is not a testable rule of {venue}{hint}")
        if not isinstance(reason, str) or not reason.strip():
            raise problem(rule, f"{rule} needs a reason, in quotes")
    return failures
