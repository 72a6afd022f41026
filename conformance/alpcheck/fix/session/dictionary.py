"""A data dictionary in QuickFIX's XML: the fields, and what each message may and must hold."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from alpcheck.errors import InputError


@dataclass(frozen=True, slots=True)
class Field:
    type: str
    # Empty if any value of the type will do.
    values: frozenset[str]


@dataclass(slots=True)
class Layout:
    """A message, or one entry of a repeating group. The first tag of an entry begins it."""

    tags: dict[int, "Layout | None"] = field(default_factory=dict)
    required: set[int] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Dictionary:
    version: str
    fields: dict[int, Field]
    header: frozenset[int]
    # By MsgType, each with the header and the trailer.
    messages: dict[str, Layout]


def load_dictionary(path: Path) -> Dictionary:
    try:
        return _read(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except RecursionError:
        raise InputError(f"{path}: a component or group contains itself") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: not a QuickFIX data dictionary: {error}") from None


@lru_cache(maxsize=4)
def _read(xml: bytes) -> Dictionary:
    """Many sessions name one file."""
    return _Reader(ElementTree.fromstring(xml)).dictionary()


class _Reader:
    def __init__(self, root: Element) -> None:
        if root.tag != "fix" or root.find("messages/message") is None:
            raise ValueError("it needs <fix>, with <messages> and <fields> inside")
        self._root = root
        self._fields = {_needed(each, "name"): each for each in root.iterfind("fields/field")}
        self._components = {
            _needed(each, "name"): each for each in root.iterfind("components/component")
        }

    def dictionary(self) -> Dictionary:
        root = self._root
        header = self._layout(*root.findall("header"))
        frame = (*root.findall("header"), *root.findall("trailer"))
        messages = {
            _needed(message, "msgtype"): self._layout(*frame, message)
            for message in root.iterfind("messages/message")
        }
        fields = {self._tag(each): _field(each) for each in self._fields.values()}
        version = f"{root.get('type', 'FIX')}.{_needed(root, 'major')}.{_needed(root, 'minor')}"
        return Dictionary(version, fields, frozenset(header.tags), messages)

    def _layout(self, *parts: Element) -> Layout:
        layout = Layout()
        for part in parts:
            self._add(layout, part, True)
        return layout

    def _add(self, layout: Layout, parent: Element, parent_required: bool) -> None:
        for child in parent:
            name = _needed(child, "name")
            required = parent_required and child.get("required", "N").upper() == "Y"
            if name not in (self._components if child.tag == "component" else self._fields):
                raise ValueError(f"the {child.tag} {name} is used but not defined")
            if child.tag == "component":
                self._add(layout, self._components[name], required)
                continue
            tag = self._tag(self._fields[name])
            layout.tags[tag] = self._layout(child) if len(child) else None
            if required:
                layout.required.add(tag)

    @staticmethod
    def _tag(definition: Element) -> int:
        return int(_needed(definition, "number"))


def _field(definition: Element) -> Field:
    listed = [] if definition.get("allowOtherValues") == "true" else definition.findall("value")
    values = frozenset(_needed(value, "enum") for value in listed)
    return Field(definition.get("type", "STRING").upper(), values)


def _needed(element: Element, key: str) -> str:
    if key not in element.attrib:
        raise ValueError(f"a <{element.tag}> has no {key}")
    return element.attrib[key]
