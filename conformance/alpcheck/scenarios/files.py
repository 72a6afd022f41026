"""Find feature files and read their scenarios."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from gherkin.errors import ParserError
from gherkin.parser import Parser
from gherkin.pickles.compiler import Compiler

from alp_specs.catalogue import FIX_ONLY, rulebook, venues
from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.scenarios.model import Action, Line, Respond, Scenario, Send
from alpcheck.scenarios.needs import features_of, needs_clock
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps import apply, find
from alpcheck.venues import checked_venue

WORKED_EXAMPLE = "worked-example"


def kit_folder(venue: str) -> Path:
    """The kit's features: inside the package in a wheel, and at the root of a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "features"
    return (installed if installed.is_dir() else package.parent.parent / "features") / venue


def scenarios(venue: str) -> list[Scenario]:
    """The kit's own scenarios for a venue."""
    return list(_kit_scenarios(venue))


@cache
def _kit_scenarios(venue: str) -> tuple[Scenario, ...]:
    return tuple(load(kit_folder(venue), venue))


def load(path: str | Path, venue: str, *, other_steps: bool = False) -> list[Scenario]:
    """The scenarios in a file or a folder. `other_steps` passes over steps that are not ours."""
    checked_venue(venue)
    path = Path(path)
    files = sorted(path.rglob("*.feature")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: there is no .feature file in this folder")
    return [scenario for file in files for scenario in _read(file, venue, other_steps)]


def _read(file: Path, venue: str, other_steps: bool) -> Iterator[Scenario]:
    document = _parse(file)
    nodes = {node["id"]: node for node in _nodes(document)}
    pickles: list[Any] = Compiler().compile({**document, "uri": str(file)})  # type: ignore[typeddict-item]
    if not pickles:
        raise InputError(f"{file}, line 1: there is no scenario in this file")
    _check_definitions(file, [node for node in nodes.values() if "examples" in node], pickles)
    for pickle in pickles:
        lines = tuple(_line(file, step, nodes[step["astNodeIds"][0]]) for step in pickle["steps"])
        # The two are one node unless the scenario is an outline.
        definition, row = nodes[pickle["astNodeIds"][0]], nodes[pickle["astNodeIds"][-1]]
        line = row["location"]["line"]
        tags = tuple(dict.fromkeys(tag["name"][1:] for tag in definition["tags"] + pickle["tags"]))
        actions = _compile(file, line, venue, lines, other_steps)
        try:
            rules = _rules(tags, venue)
            features = _features(actions, rules, venue)
        except ValueError as error:
            raise InputError(f"{file}, line {line}: {error}") from None
        yield Scenario(
            venue=venue,
            name=pickle["name"],
            file=file,
            line=line,
            description=" ".join(definition["description"].split()),
            tags=tags,
            rules=rules,
            features=features,
            needs_clock=needs_clock([a.message for a in actions if isinstance(a, Send)]),
            worked_example=WORKED_EXAMPLE in tags,
            heading=definition["name"],
            row=tuple(cell["value"] for cell in row.get("cells", ())),
            lines=lines,
            actions=actions,
        )


def _parse(file: Path) -> dict[str, Any]:
    try:
        return dict(Parser().parse(read_text(file) + "\n"))
    except ParserError as error:
        first: Any = getattr(error, "errors", [error])[0]
        cause = str(first).partition("): ")[2].replace("#", "")
        raise InputError(
            f"{file}, line {first.location['line']}: not Gherkin: {cause[:300]}"
        ) from None


def _nodes(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and "id" in node:
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _nodes(child)


def _check_definitions(file: Path, definitions: list[dict[str, Any]], pickles: list[Any]) -> None:
    """Refuse what would otherwise pass without having run."""
    runs = {pickle["astNodeIds"][0] for pickle in pickles if pickle["steps"]}
    names = set()
    for definition in definitions:
        where = f"{file}, line {definition['location']['line']}"
        if definition["id"] not in runs:
            raise InputError(f"{where}: this scenario has no steps, or no rows of examples")
        if definition["name"] in names:
            raise InputError(f"{where}: an earlier scenario has the same name")
        names.add(definition["name"])
        # Gherkin takes a step with a misspelt keyword for part of the description.
        for text in definition["description"].splitlines():
            if find(text.strip().partition(" ")[2]):
                raise InputError(f"{where}: {text.strip()!r} needs Given, When, Then or And")


def _line(file: Path, step: Any, node: Any) -> Line:
    data = step.get("argument", {}).get("dataTable")
    table = data and tuple(tuple(cell["value"] for cell in row["cells"]) for row in data["rows"])
    line = Line(node["keyword"].strip(), step["text"], table, node["location"]["line"])
    if "docString" in node and find(line.text):
        raise InputError(f"{file}, line {line.line}: this step takes no block of text")
    return line


def _compile(
    file: Path, start: int, venue: str, lines: tuple[Line, ...], other_steps: bool
) -> tuple[Action, ...]:
    script = Script(venue)
    at = start
    try:
        for line in lines:
            at = line.line
            if find(line.text) or not other_steps:
                apply(script, line.text, line.table)
        if script.stocks or not other_steps:
            script.begin()
    except (ValueError, OverflowError) as error:
        raise InputError(f"{file}, line {at}: {error}") from None
    return tuple(script.actions)


def _rules(tags: tuple[str, ...], venue: str) -> tuple[str, ...]:
    """Tags that begin like the kit's rule ids must be this venue's. Others are the user's own."""
    known = {rule.id for rule in rulebook(venue).testable()}
    for tag in tags:
        if tag not in known and tag.partition("-")[0] in _prefixes():
            raise ValueError(
                f"@{tag} is not a testable rule of {venue}; "
                f"`alpcheck rules --venue {venue}` lists them"
            )
    return tuple(tag for tag in tags if tag in known)


@cache
def _prefixes() -> frozenset[str]:
    return frozenset(rule.id.partition("-")[0] for v in venues() for rule in rulebook(v).rules)


def _features(actions: tuple[Action, ...], rules: tuple[str, ...], venue: str) -> frozenset[str]:
    book = rulebook(venue)
    features = features_of((a.message for a in actions if isinstance(a, Send)), venue)
    features |= {action.feature for action in actions if isinstance(action, Respond)}
    features |= {book.rule(rule).feature for rule in rules} - {FIX_ONLY}
    if foreign := features - set(book.features):
        raise ValueError(f"the scenario uses {min(foreign)!r}, a feature that {venue} lacks")
    return features
