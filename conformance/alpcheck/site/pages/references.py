"""For engineers: the protocol, the Gherkin steps and the reference engine's source."""

import ast
import re
from pathlib import Path

import alpcheck
from alpcheck.scenarios import step_reference, term_reference
from alpcheck.site.code import modules
from alpcheck.site.markdown import Page, code, fenced, heading, link, table, text
from alpcheck.site.venue import source_path

_GROUP = "Reference"

# The manual's pages that the site has too, with their places in its menu.
_FROM_THE_MANUAL = {
    "walkthrough.md": ("For vendors",),
    "protocol.md": (_GROUP, "Engine protocol"),
}


def manual() -> list[Page]:
    return [_manual_page(name, menu) for name, menu in _FROM_THE_MANUAL.items()]


def _manual_page(name: str, menu: tuple[str, ...]) -> Page:
    """It is inside the package in a wheel, and under docs/ in a checkout."""
    package = Path(alpcheck.__file__).resolve().parent
    path = package / "site" / name
    path = path if path.exists() else package.parent.parent / "docs" / name
    title, _, body = path.read_text(encoding="utf-8").partition("\n")
    page = Page(name, title.lstrip("# "), menu)
    page.add(re.sub(r"\[([^\]]+)\]\((?!#)([^)]+)\)", _if_in_the_site, body).strip())
    return page


def _if_in_the_site(found: re.Match[str]) -> str:
    return found[0] if found[2] in _FROM_THE_MANUAL else found[1]


def steps() -> Page:
    page = Page("steps.md", "Gherkin steps", (_GROUP, "Gherkin steps"))
    page.add("The steps of the kit's scenarios, which your own can use too. Braces mark a value.")
    documented = step_reference()
    for keyword in dict.fromkeys(step.keyword for step in documented):
        page.add(heading(2, keyword))
        for step in (step for step in documented if step.keyword == keyword):
            page.add(
                heading(3, step.pattern),
                text(step.description),
                fenced("gherkin", step.example),
            )
    page.add(heading(2, "Terms"))
    for kind, terms in term_reference().items():
        rows = ((code(phrase), code(field)) for phrase, field in terms)
        page.add(heading(3, kind.capitalize()), table(("Term", "Protocol field"), rows))
    return page


def source() -> list[Page]:
    index = Page("source/index.md", "The reference engine's source", (_GROUP, "Source"), wide=True)
    pages, rows = [index], []
    for module in modules().values():
        file = module.name.replace(".", "/") + ".py"
        page = Page(source_path(module.name), f"alp_reference/{file}", searched=False)
        for part in module.parts.values():
            page.add(heading(2, part.name, part.name) * bool(part.name))
            page.add(fenced("python", part.source))
        pages.append(page)
        summary = (ast.get_docstring(module.tree) or "").partition("\n\n")[0]
        rows.append((link(code(file), page.path), text(summary)))
    index.add(
        "A venue's module puts it together from shared parts, and names each rule beside its part.",
        table(("Module", "What it holds"), rows),
    )
    return pages
