"""The front page."""

from collections.abc import Sequence
from importlib.metadata import version

from alpcheck.site.dossier import Dossier
from alpcheck.site.markdown import Page, bullets, code, heading, link, table, text


def home(dossiers: Sequence[Dossier], editions: Sequence[Page]) -> Page:
    page = Page("index.md", "Hong Kong dark-pool rulebooks", ("Overview",), wide=True)
    examples = [example for dossier in dossiers for example in dossier.examples]
    headers = ("Venue", "Rules", "Worked examples", "Open points", "Errata", "Scenarios")
    page.add(
        "Each venue's published guideline, restated as rules that a program can check. A rule "
        "leads to its section, its scenarios, the code that implements it, its theorems and the "
        "seeded faults that break it.",
        table((*headers, "Theorems", "Seeded faults"), map(_row, dossiers)),
        f"When alpcheck {version('alpcheck')} built these pages, its reference engine reproduced "
        f"{sum(example.matches for example in examples)} of the {len(examples)} worked examples. "
        "Where a printed figure is wrong or missing, the example says so.",
        heading(2, "Across the venues"),
        bullets(
            [
                link("The venues side by side", "side-by-side.md"),
                *(link(text(each.title), each.path) for each in editions),
                link("Traceability", "traceability.md") + ", with what is not testable and why",
                f"For engineers: the {link('engine protocol', 'protocol.md')}, the "
                f"{link('Gherkin steps', 'steps.md')} and the "
                + link("reference engine's source", "source/index.md"),
            ]
        ),
        heading(2, "How far to rely on it"),
        bullets(
            [
                "The kit is independent of the venues. The rules are paraphrases, and the "
                "guidelines are the authority.",
                "The readings of unclear passages are model-labelled. No venue has confirmed them.",
                "A report from the kit is evidence, not a regulator's approval.",
            ]
        ),
        heading(2, "The guidelines"),
        table(
            ("Name in the kit", "Publisher", "Title", "Date"),
            (
                (code(book.venue), *map(text, (book.publisher, book.title, book.date)))
                for book in (dossier.book for dossier in dossiers)
            ),
        ),
    )
    return page


def _row(dossier: Dossier) -> list[str]:
    book = dossier.book
    counts = (
        (len(book.rules), dossier.path("rules")),
        (len(dossier.examples), dossier.path("examples")),
        (len(book.open_rules()), dossier.path("open-points", "open-points")),
        (len(book.errata), dossier.path("open-points", "errata")),
        (len(dossier.scenarios), dossier.path("scenarios")),
        (len(dossier.theorems), dossier.path("theorems")),
        (len(dossier.faults), dossier.path("faults")),
    )
    cells = (link(str(count), path) if count else "none" for count, path in counts)
    return [link(text(book.name), dossier.path("rules")), *cells]
