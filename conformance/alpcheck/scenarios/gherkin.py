"""A feature file as Gherkin has it. `certify` and the pytest plugin both read it here, once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gherkin.errors import ParserError
from gherkin.parser import Parser
from gherkin.pickles.compiler import Compiler

from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.scenarios.model import Line
from alpcheck.scenarios.steps import find

_KINDS = {"Context": "given", "Action": "when", "Outcome": "then"}

_Node = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Written:
    """A scenario, or one row of an outline, with its backgrounds' steps and all of its tags."""

    feature: str
    heading: str
    name: str
    line: int
    description: str
    tags: tuple[str, ...]
    row: tuple[str, ...]
    lines: tuple[Line, ...]


def read_feature(file: Path) -> Iterator[Written]:
    document = _parse(file)
    nodes = {node["id"]: node for node in _nodes(document)}
    pickles: list[Any] = Compiler().compile({**document, "uri": str(file)})  # type: ignore[typeddict-item]
    if not pickles:
        raise InputError(f"{file}, line 1: there is no scenario in this file")
    _check_definitions(file, [node for node in nodes.values() if "examples" in node], pickles)
    for pickle in pickles:
        # The two are one node unless the scenario is an outline.
        definition, row = nodes[pickle["astNodeIds"][0]], nodes[pickle["astNodeIds"][-1]]
        steps = [nodes[step["astNodeIds"][0]] for step in pickle["steps"]]
        tags = (tag["name"][1:] for tag in definition["tags"] + pickle["tags"])
        yield Written(
            feature=document["feature"]["name"],
            heading=definition["name"],
            name=pickle["name"],
            line=row["location"]["line"],
            description=" ".join(definition["description"].split()),
            tags=tuple(dict.fromkeys(tags)),
            row=_cells(row),
            lines=tuple(_lines(file, steps, _values(definition, row))),
        )


def _parse(file: Path) -> _Node:
    try:
        return dict(Parser().parse(read_text(file) + "\n"))
    except ParserError as error:
        first: Any = getattr(error, "errors", [error])[0]
        cause = str(first).partition("): ")[2].replace("#", "")
        raise InputError(
            f"{file}, line {first.location['line']}: not Gherkin: {cause[:300]}"
        ) from None


def _nodes(node: Any) -> Iterator[_Node]:
    if isinstance(node, dict) and "id" in node:
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _nodes(child)


def _check_definitions(file: Path, definitions: list[_Node], pickles: list[Any]) -> None:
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


def _cells(row: _Node) -> tuple[str, ...]:
    return tuple(cell["value"] for cell in row.get("cells", ()))


def _values(definition: _Node, row: _Node) -> dict[str, str]:
    """What each placeholder stands for in this row of an outline."""
    for examples in definition["examples"]:
        if any(row is each for each in examples["tableBody"]):
            return dict(zip(_cells(examples["tableHeader"]), _cells(row), strict=True))
    return {}


def _lines(file: Path, steps: list[_Node], values: dict[str, str]) -> Iterator[Line]:
    """Placeholders are filled in a background too, as pytest-bdd's users expect."""

    def filled(text: str) -> str:
        return re.sub(r"<([^<>]+)>", lambda name: values.get(name[1], name[0]), text)

    kind = "given"
    for step in steps:
        kind = _KINDS.get(step["keywordType"], kind)
        rows = step.get("dataTable", {}).get("rows", ())
        line = Line(
            keyword=step["keyword"].strip(),
            text=filled(step["text"]),
            table=tuple(tuple(map(filled, _cells(row))) for row in rows) or None,
            line=step["location"]["line"],
            kind=kind,
            block=filled(step["docString"]["content"]) if "docString" in step else None,
        )
        if line.block is not None and find(line.text):
            raise InputError(f"{file}, line {line.line}: this step takes no block of text")
        yield line
