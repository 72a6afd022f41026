"""Every page of the site, in the order of its menu."""

from collections.abc import Sequence

from alpcheck.site.markdown import Page
from alpcheck.site.pages import checks, comparison, doubts, examples, home, references, rules
from alpcheck.site.pages.duties import duties
from alpcheck.site.pages.traceability import traceability
from alpcheck.site.venue import Venue


def pages(venues: Sequence[Venue]) -> list[Page]:
    editions = comparison.editions(venues)
    return [
        home.home(venues, editions),
        *(page for venue in venues for page in _of_venue(venue)),
        comparison.side_by_side(venues),
        *editions,
        duties(venues),
        traceability(venues),
        *references.manual(),
        references.steps(),
        *references.source(),
    ]


def _of_venue(venue: Venue) -> list[Page]:
    return [
        rules.rules(venue),
        *([examples.examples(venue)] if venue.examples else []),
        doubts.doubts(venue),
        checks.scenarios(venue),
        checks.theorems(venue),
        checks.faults(venue),
    ]
