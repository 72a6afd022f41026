"""What a verdict covers and what it leaves out, in words, for the first screen of any form."""

from collections import defaultdict

from alpcheck.report.model import Report

_RULES_NAMED = 4


def scope(report: Report) -> dict[str, list[str]]:
    """Sentences under their headings. A heading with nothing to say is left out."""
    sections = {
        "Warning": report.warnings,
        "Left out": report.shortfalls,
        "Not checked": _not_checked(report),
        "Undecided": _undecided(report),
        "Tested up to": _reach(report),
    }
    return {heading: sentences for heading, sentences in sections.items() if sentences}


def undecided_checks(report: Report) -> int:
    return sum(result.undecided for result in report.rules)


def _not_checked(report: Report) -> list[str]:
    by_reason: dict[str, list[str]] = defaultdict(list)
    for result in report.rules:
        if result.status == "not checked":
            by_reason[result.note].append(result.rule)
    return [f"{_some(rules)}: {reason}" for reason, rules in by_reason.items()]


def _undecided(report: Report) -> list[str]:
    rules = [result.rule for result in report.rules if result.undecided]
    count = undecided_checks(report)
    checks = "1 check" if count == 1 else f"{count:,} checks"
    return [f"{checks} that the judge could not settle, under {_some(rules)}"] if rules else []


def _reach(report: Report) -> list[str]:
    sizes = (f"{name.replace('_', ' ')} {size:,}" for name, size in report.reach.items())
    return ["; ".join(sizes)] if report.reach else []


def _some(rules: list[str]) -> str:
    more = len(rules) - _RULES_NAMED
    return ", ".join(rules[:_RULES_NAMED]) + f" and {more} more" * (more > 0)
