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


def protocol() -> Page:
    """The manual's page: inside the package in a wheel, and under docs/ in a checkout."""
    package = Path(alpcheck.__file__).resolve().parent
    path = package / "site" / "protocol.md"
    path = path if path.exists() else package.parent.parent / "docs" / "protocol.md"
    title, _, body = path.read_text(encoding="utf-8").partition("\n")
    page = Page("protocol.md", title.lstrip("# "), (_GROUP, "Engine protocol"))
    # The manual's other pages are not in the site.
    page.add(re.sub(r"\[([^\]]+)\]\((?!#)[^)]+\)", r"\1", body).strip())
    return page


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
