"""A page, and the Markdown that it is made of. It reads the same on GitHub and in the site."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tabulate import tabulate

from alpcheck.text import printable

ROOT = "\0"
"""Stands for the way from a page to the site's root, until the page is written."""

_NUMBERS = re.compile(r"([\d,.]|&ndash;)+")
_SPECIAL = re.compile(r"[\\`*\[\]{}|#]|(?<!\w)_|_(?!\w)")


@dataclass
class Page:
    path: str
    title: str
    # Its place in the menu: its groups and then its label. Empty if it is only linked to.
    menu: tuple[str, ...] = ()
    wide: bool = False
    searched: bool = True
    blocks: list[str] = field(default_factory=list)
    # SVG by file name.
    pictures: dict[str, str] = field(default_factory=dict)

    def add(self, *blocks: str) -> None:
        self.blocks += filter(None, blocks)

    def draw(self, name: str, description: str, svg: str) -> None:
        self.pictures[f"{name}.svg"] = svg
        self.add(f"![{text(description)}]({name}.svg)")

    def markdown(self) -> str:
        whole = "\n\n".join([heading(1, self.title), *self.blocks]) + "\n"
        return whole.replace(ROOT, "../" * self.path.count("/"))


def text(plain: str) -> str:
    """Plain text that Markdown will leave as it is."""
    safe = printable(" ".join(plain.split())).replace("&", "&amp;").replace("<", "&lt;")
    return _SPECIAL.sub(r"\\\g<0>", safe)


def code(plain: str) -> str:
    return text(plain) if re.search("[`|]", plain) else f"`{printable(plain)}`"


def link(label: str, target: str) -> str:
    """`label` is Markdown, and `target` starts at the site's root."""
    return f"[{label}]({ROOT}{target})"


def heading(level: int, title: str, anchor: str = "") -> str:
    return f'<a id="{anchor}"></a>\n\n' * bool(anchor) + f"{'#' * level} {text(title)}"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Cells are Markdown. A column of numbers stands to the right."""
    rows = list(rows)
    if not rows:
        return ""
    numeric = (_NUMBERS.fullmatch("".join(column)) for column in zip(*rows, strict=True))
    alignment = ["right" if is_numeric else "left" for is_numeric in numeric]
    return tabulate(rows, headers, "pipe", disable_numparse=True, colalign=alignment)


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {item}" for item in items)


def fenced(language: str, source: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", source))])
    return f"{fence}{language}\n{source.strip(chr(10))}\n{fence}"


def folded(summary: str, block: str) -> str:
    return f'<details markdown="1">\n<summary>{summary}</summary>\n\n{block}\n\n</details>'


def slug(words: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", words.lower()).strip("-")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
