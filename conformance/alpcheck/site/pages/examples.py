"""A guideline's worked examples: the printed result beside the one that the reference computes."""

from collections.abc import Iterator
from itertools import groupby, zip_longest

from alpcheck.scenarios import Printed, Scenario, WorkedExample
from alpcheck.site.markdown import Page, folded, heading, link, table, text
from alpcheck.site.pages.checks import gherkin, introduction
from alpcheck.site.pictures import pictures
from alpcheck.site.venue import Venue, anchor_of


def examples(venue: Venue) -> Page:
    name, matching = venue.book.name, sum(example.matches for example in venue.examples)
    page = Page(venue.path("examples"), f"{name}: worked examples", (name, "Worked examples"))
    page.add(
        "Each example was run on the reference engine when this page was built, and the pictures "
        f"are drawn from that run. {matching} of {len(venue.examples)} gave the printed result "
        "and passed the judge."
    )
    page.add("Where the guideline gives an outcome only in words, its figures here are the kit's.")
    for file, members in groupby(venue.examples, lambda example: example.scenario.file):
        page.add(*introduction(file))
        for example in members:
            _add_example(page, venue, example)
    return page


def _add_example(page: Page, venue: Venue, example: WorkedExample) -> None:
    scenario, anchor = example.scenario, anchor_of(example.scenario)
    page.add(heading(3, scenario.name, anchor), text(scenario.description))
    for number, (description, svg) in enumerate(pictures(example.steps), 1):
        page.draw(f"{anchor}-{number}", description, svg)
    for number, printed in enumerate(example.printed, 1):
        caption = f"**{number}. {text(printed.label)}**" * (len(example.printed) > 1)
        page.add(caption, _beside(printed))
    page.add(
        f"{_verdict(example)} Rules: {venue.to_rules(scenario.rules)}",
        *_errata(venue, scenario),
        folded("The scenario", gherkin(scenario)),
    )


def _beside(result: Printed) -> str:
    """Each column as printed and as computed. The first names the row."""
    (header, *printed), (_, *computed) = result.printed, result.computed
    first, *others = (text(name.capitalize()) for name in header)
    paired = (f"{name}, {side}" for name in others for side in ("printed", "computed"))
    rows = (
        [
            text(" / ".join(dict.fromkeys(filter(None, (left[0], right[0]))))),
            *(text(cell) for pair in zip(left[1:], right[1:], strict=True) for cell in pair),
            "yes" if left == right else "**no**",
        ]
        for left, right in zip_longest(printed, computed, fillvalue=("",) * len(header))
    )
    return table([first, *paired, "Same"], rows)


def _verdict(example: WorkedExample) -> str:
    if not example.matches:
        return "**The reference does not reproduce this example.**"
    if any(line.text.startswith("the shares traded are one of") for line in example.scenario.lines):
        return (
            f"The printed outcome is one of several. The reference draws it on seed {example.seed}."
        )
    return "The reference reproduces it."


def _errata(venue: Venue, scenario: Scenario) -> Iterator[str]:
    """Where the printed side has been corrected, the reader must be told."""
    for number, erratum in enumerate(venue.book.errata, 1):
        if scenario in venue.examples_named_in(erratum):
            target = venue.path("open-points", f"erratum-{number}")
            yield f"> {link(f'Erratum {number}', target)}: {text(erratum.text)}"
    for line in scenario.lines:
        for *cells, remark in line.table or ():
            if remark.startswith("erratum"):
                yield f"> The row *{text(' '.join(cells))}* is shown corrected ({text(remark)})."
