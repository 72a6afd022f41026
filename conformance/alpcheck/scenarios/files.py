"""Find feature files and read their scenarios."""

from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from alp_specs.catalogue import FIX_ONLY, Rulebook, rulebook, venues
from alpcheck.errors import InputError
from alpcheck.scenarios.gherkin import Written, read_feature
from alpcheck.scenarios.inherited import renamed, still_holds
from alpcheck.scenarios.model import SKIP_TAGS, Action, Respond, Scenario, Send
from alpcheck.scenarios.needs import features_of, needs_clock
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps import apply, find
from alpcheck.venues import checked_venue

WORKED_EXAMPLE = "worked-example"


def kit_folder(venue: str) -> Path:
    """The kit's features: inside the package in a wheel, and at the root of a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "features"
    return (installed if installed.is_dir() else package.parent.parent / "features") / venue


def scenarios(venue: str) -> list[Scenario]:
    """The kit's scenarios for a venue. For a user's rulebook, those of its base that hold."""
    return list(_kit_scenarios(rulebook(checked_venue(venue))))


@lru_cache(32)
def _kit_scenarios(book: Rulebook) -> tuple[Scenario, ...]:
    if not book.file:
        return tuple(load(kit_folder(book.venue), book.venue))
    if not book.scenarios:
        return ()
    base, kept = rulebook(book.scenarios), []
    for file in sorted(kit_folder(base.venue).rglob("*.feature")):
        for written in filter(None, (renamed(each, base, book) for each in read_feature(file))):
            # It may use a tier, a feature or an open rule that is no longer there.
            with suppress(InputError):
                scenario = _scenario(file, written, book.file, other_steps=False)
                kept += [scenario] * still_holds(scenario, base, book)
    return tuple(kept)


def load(path: str | Path, venue: str, *, other_steps: bool = False) -> list[Scenario]:
    """The scenarios in a file or a folder. `other_steps` passes over steps that are not ours."""
    venue, path = checked_venue(venue), Path(path)
    book = rulebook(venue)
    if book.file and book.scenarios and path.parent == kit_folder(book.scenarios):
        return [scenario for scenario in scenarios(venue) if scenario.file == path]
    files = sorted(path.rglob("*.feature")) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: there is no .feature file in this folder")
    return [
        _scenario(file, written, venue, other_steps)
        for file in files
        for written in read_feature(file)
    ]


def _scenario(file: Path, written: Written, venue: str, other_steps: bool) -> Scenario:
    actions: tuple[Action, ...] = ()
    flaw = None
    try:
        if SKIP_TAGS.isdisjoint(written.tags):
            actions = _compile(file, written, venue, other_steps)
    except InputError as error:
        if not other_steps or all(find(line.text) for line in written.lines):
            raise
        # A step that is not ours may be a mistyped one, and so the real cause.
        flaw = str(error)
    try:
        rules = _rules(written.tags, venue)
        features = _features(actions, rules, venue)
    except ValueError as error:
        raise InputError(f"{file}, line {written.line}: {error}") from None
    return Scenario(
        **vars(written),
        venue=venue,
        file=file,
        rules=rules,
        features=features,
        needs_clock=needs_clock([a.message for a in actions if isinstance(a, Send)]),
        worked_example=WORKED_EXAMPLE in written.tags,
        actions=actions,
        flaw=flaw,
    )


def _compile(file: Path, written: Written, venue: str, other_steps: bool) -> tuple[Action, ...]:
    script = Script(venue)
    at = written.line
    try:
        for line in written.lines:
            at = line.line
            if find(line.text) or not other_steps:
                apply(script, line.text, line.table)
        if script.stocks or not other_steps:
            script.begin()
    except (ValueError, OverflowError) as error:
        raise InputError(f"{file}, line {at}: {error}") from None
    return tuple(script.actions)


def _rules(tags: tuple[str, ...], venue: str) -> tuple[str, ...]:
    """Tags that begin like the kit's rule ids must be this venue's. Others are the user's own."""
    known = {rule.id for rule in rulebook(venue).testable()}
    for tag in tags:
        if tag not in known and tag.partition("-")[0] in _prefixes():
            raise ValueError(
                f"@{tag} is not a testable rule of {venue}; "
                f"`alpcheck rules --venue {venue}` lists them"
            )
    return tuple(tag for tag in tags if tag in known)


@cache
def _prefixes() -> frozenset[str]:
    return frozenset(rule.id.partition("-")[0] for v in venues() for rule in rulebook(v).rules)


def _features(actions: tuple[Action, ...], rules: tuple[str, ...], venue: str) -> frozenset[str]:
    book = rulebook(venue)
    features = features_of((a.message for a in actions if isinstance(a, Send)), venue)
    features |= {action.feature for action in actions if isinstance(action, Respond)}
    features |= {book.rule(rule).feature for rule in rules} - {FIX_ONLY}
    if foreign := features - set(book.features):
        raise ValueError(f"the scenario uses {min(foreign)!r}, a feature that {venue} lacks")
    return features
