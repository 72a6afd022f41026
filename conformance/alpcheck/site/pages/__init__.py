"""Every page of the site, in the order of its menu."""

from collections.abc import Sequence

from alpcheck.site.dossier import Dossier
from alpcheck.site.markdown import Page
from alpcheck.site.pages import checks, comparison, doubts, examples, home, references, rules
from alpcheck.site.pages.traceability import traceability


def pages(dossiers: Sequence[Dossier]) -> list[Page]:
    editions = comparison.editions(dossiers)
    return [
        home.home(dossiers, editions),
        *(page for dossier in dossiers for page in _of_venue(dossier)),
        comparison.side_by_side(dossiers),
        *editions,
        traceability(dossiers),
        references.protocol(),
        references.steps(),
        *references.source(),
    ]


def _of_venue(dossier: Dossier) -> list[Page]:
    return [
        rules.rules(dossier),
        *([examples.examples(dossier)] if dossier.examples else []),
        doubts.doubts(dossier),
        checks.scenarios(dossier),
        checks.theorems(dossier),
        checks.faults(dossier),
    ]
