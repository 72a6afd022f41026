"""The front page."""

from collections.abc import Sequence
from importlib.metadata import version

from alpcheck.site.markdown import Page, bullets, code, heading, link, table, text
from alpcheck.site.venue import Venue


def home(venues: Sequence[Venue], editions: Sequence[Page]) -> Page:
    page = Page("index.md", "Hong Kong dark-pool rulebooks", ("Overview",), wide=True)
    examples = [example for venue in venues for example in venue.examples]
    headers = ("Venue", "Rules", "Worked examples", "Open points", "Errata", "Scenarios")
    page.add(
        "Each venue's published guideline, restated as rules that a program can check. A rule "
        "leads to its section, its scenarios, the code that implements it, its theorems and the "
        "seeded faults that break it.",
        table((*headers, "Theorems", "Seeded faults"), map(_row, venues)),
        f"When alpcheck {version('alpcheck')} built these pages, its reference engine reproduced "
        f"{sum(example.matches for example in examples)} of the {len(examples)} worked examples. "
        "Where a printed figure is wrong or missing, the example says so.",
        heading(2, "Across the venues"),
        bullets(
            [
                link("The venues side by side", "side-by-side.md"),
                *(link(text(each.title), each.path) for each in editions),
                link("The rules by duty", "duties.md") + " under the SFC's Code of Conduct",
                link("Traceability", "traceability.md") + ", with what is not testable and why",
                "For vendors: " + link("from a red build to a green one", "walkthrough.md"),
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
                *(
                    f"{text(book.name)} is the user's own rulebook, {code(book.file)}. "
                    "The kit has not compared it with any guideline."
                    for book in (venue.book for venue in venues)
                    if book.file
                ),
                "The readings of unclear passages are model-labelled. No venue has confirmed them.",
                "A report from the kit is evidence, not a regulator's approval.",
            ]
        ),
        heading(2, "The guidelines"),
        table(
            ("Name in the kit", "Publisher", "Title", "Date"),
            (
                (code(book.venue), *map(text, (book.publisher, book.title, book.date)))
                for book in (venue.book for venue in venues)
            ),
        ),
    )
    return page


def _row(venue: Venue) -> list[str]:
    book = venue.book
    counts = (
        (len(book.rules), venue.path("rules")),
        (len(venue.examples), venue.path("examples")),
        (len(book.open_rules()), venue.path("open-points", "open-points")),
        (len(book.errata), venue.path("open-points", "errata")),
        (len(venue.scenarios), venue.path("scenarios")),
        (len(venue.theorems), venue.path("theorems")),
        (len(venue.faults), venue.path("faults")),
    )
    cells = (link(str(count), path) if count else "none" for count, path in counts)
    return [link(text(book.name), venue.path("rules")), *cells]
