"""JUnit XML: one test case for each testable rule, and one for the run as a whole."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from alpcheck.report.model import Report, RuleResult
from alpcheck.report.words import explanations, lines_of
from alpcheck.text import printable

_VIOLATIONS_SHOWN = 10
_PROPERTIES = ("verdict", "finished", "edition", "engine", "engine_version", "seed", "kit_version")


def junit_xml(report: Report) -> bytes:
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name=f"alpcheck {report.kind} {report.venue}")
    properties = SubElement(suite, "properties")
    for name in _PROPERTIES:
        if (value := getattr(report, name)) is not None:
            SubElement(properties, "property", name=name, value=printable(str(value)))
    results = {each.rule: each for each in report.rules if each.status != "not testable"}
    for each in report.violations:
        results.setdefault(
            each.rule, RuleResult(rule=each.rule, section="", title="", status="failed")
        )
    for result in results.values():
        _add_outcome(_case(suite, report, f"{result.rule} {result.title}".strip()), result, report)
    run = _case(suite, report, "The run finished")
    if report.error is not None:
        _add(run, "error", report.error.partition("\n")[0], report.error)
    counts = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for attribute, tag in counts.items():
        suite.set(attribute, str(sum(1 for _ in suite.iter(tag))))
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return xml + b"\n"


def _case(suite: Element, report: Report, name: str) -> Element:
    return SubElement(suite, "testcase", classname=f"alpcheck.{report.venue}", name=printable(name))


def _add_outcome(case: Element, result: RuleResult, report: Report) -> None:
    found = [violation for violation in report.violations if violation.rule == result.rule]
    details = "\n\n".join(explanations(report, found[:_VIOLATIONS_SHOWN]))
    if result.rule in report.fixed:
        _add(case, "failure", "listed as a known failure, but it passes: remove it from the list")
    elif found and all(violation.known for violation in found):
        _add(case, "skipped", f"known failure: {found[0].message}", details)
    elif result.status == "failed":
        _add(case, "failure", found[0].message if found else "the rule was broken", details)
    elif result.status == "not checked":
        _add(case, "skipped", f"not checked: {result.note}")


def _add(case: Element, tag: str, message: str, details: str = "") -> None:
    SubElement(case, tag, message=printable(message, limit=500)).text = lines_of(details)
