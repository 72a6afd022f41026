"""The venue tags and the extension, added to a QuickFIX data dictionary."""

from pathlib import Path
from xml.dom import minidom
from xml.dom.minidom import Document, Element
from xml.parsers.expat import ExpatError

from alpcheck.errors import InputError
from alpcheck.fix_messages.dialect import STANDARD_TERMS, TERMS, Dialect, Term

_NAMES = {
    "D": "NewOrderSingle", "F": "OrderCancelRequest", "G": "OrderCancelReplaceRequest",
    "8": "ExecutionReport", "W": "MarketDataSnapshotFullRefresh",
    "X": "MarketDataIncrementalRefresh", "f": "SecurityStatus", "h": "TradingSessionStatus",
}  # fmt: skip

_EXTENSION = "U"
# The messages that carry each term, where they are not an order, its replacement and its reports.
_CARRIERS = {
    **dict.fromkeys(("invitation", "late", "match", "taken", "on_exchange"), "8"),
    **dict.fromkeys(("payload", "barrier", "own_clock"), _EXTENSION),
    **dict.fromkeys(("client", "side"), "DFG8"),
    "state": "f",
    "time": "DFGWXfh",
}
_TYPES = {"taken": "QTY", "min_qty": "QTY", "display_qty": "QTY", "peg_offset": "PRICEOFFSET"}
_MSG_TYPE = 35


def with_additions(base: Path | None, dialect: Dialect) -> str:
    """The whole of `base` with the additions. With no base, only the parts to merge into one."""
    dictionary = _Dictionary(_read(base) if base else _bare())
    dictionary.add_extension(dialect.extension_type)
    for term in TERMS.values():
        if term not in STANDARD_TERMS or term.name in dialect.moved:
            kinds = _CARRIERS.get(term.name, "DG8")
            carriers = [dialect.extension_type] if kinds == _EXTENSION else list(kinds)
            dictionary.add_term(term, dialect.tags[term.name], carriers)
        for value in term.values:
            dictionary.allow(dialect.tags[term.name], dialect.spelling(term.name, value))
    return dictionary.text()


def _read(path: Path) -> Document:
    try:
        document = minidom.parseString(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{path}: not a QuickFIX data dictionary: {error}") from None
    for part in ("messages", "fields"):
        if not document.getElementsByTagName(part):
            raise InputError(f"{path}: not a QuickFIX data dictionary: it has no <{part}>")
    return document


def _bare() -> Document:
    messages = "".join(
        f'<message name="{name}" msgtype="{kind}" msgcat="app"/>' for kind, name in _NAMES.items()
    )
    note = "<!-- Merge these fields and messages into the gateway's own dictionary. -->"
    return minidom.parseString(f"{note}<fix><messages>{messages}</messages><fields/></fix>")


class _Dictionary:
    """What is already there is left as it is, so adding twice changes nothing."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._messages = document.getElementsByTagName("messages")[0]
        self._fields = document.getElementsByTagName("fields")[0]

    def add_extension(self, kind: str) -> None:
        self.allow(_MSG_TYPE, kind)
        # FIX 5.0's transport dictionary has no orders, and needs only the type.
        if _find(self._messages, "msgtype", "D") and not _find(self._messages, "msgtype", kind):
            self._add(self._messages, "message", name="AlpcheckMessage", msgtype=kind, msgcat="app")

    def add_term(self, term: Term, tag: int, kinds: list[str]) -> None:
        carriers = [m for kind in kinds if (m := _find(self._messages, "msgtype", kind))]
        field = _find(self._fields, "number", str(tag))
        if field is None and carriers:
            own = f"Alp{term.name.title().replace('_', '')}"
            name = term.label if term.label.isalpha() else own
            name = own if _find(self._fields, "name", name) else name
            kind = _TYPES.get(term.name, "STRING")
            field = self._add(self._fields, "field", number=str(tag), name=name, type=kind)
        for message in carriers:
            if field and not _find(message, "name", field.getAttribute("name")):
                self._add(message, "field", name=field.getAttribute("name"), required="N")

    def allow(self, tag: int, value: str) -> None:
        """A field that lists no values takes any."""
        field = _find(self._fields, "number", str(tag))
        if field and _children(field) and not _find(field, "enum", value):
            self._add(field, "value", enum=value, description=f"ALP_{len(_children(field))}")

    def text(self) -> str:
        lines = self._document.toprettyxml(indent=" ").splitlines()
        return "".join(f"{line}\n" for line in lines if line.strip())

    def _add(self, parent: Element, tag: str, /, **attributes: str) -> Element:
        element = self._document.createElement(tag)
        for key, value in attributes.items():
            element.setAttribute(key, value)
        parent.appendChild(element)
        return element


def _children(parent: Element) -> list[Element]:
    return [child for child in parent.childNodes if isinstance(child, Element)]


def _find(parent: Element, key: str, value: str) -> Element | None:
    return next((child for child in _children(parent) if child.getAttribute(key) == value), None)
