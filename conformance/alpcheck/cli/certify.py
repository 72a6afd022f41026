import gc
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from alpcheck import limits
from alpcheck.cli import options
from alpcheck.cli.options import positive
from alpcheck.venues import checked_venue


def command(
    venue: options.Venue,
    reference: options.Reference = False,
    command: options.Exec = None,
    python: options.Python = None,
    fix: options.Fix = None,
    choice: options.Choices = None,
    seed: Annotated[
        int | None,
        Option(metavar="N", min=0, max=2**63 - 1, help="Repeat a run. [default: a new one]"),
    ] = None,
    out: options.Out = options.DEFAULT_OUT,
    events: Annotated[
        int | None, Option(metavar="N", min=1, help="Go on for this many generated events.")
    ] = None,
    minutes: Annotated[
        float | None, Option(metavar="M", callback=positive, help="Go on for this long.")
    ] = None,
    jobs: Annotated[
        int, Option(metavar="N", min=1, max=256, help="Engine processes to run at once.")
    ] = 1,
    rule: Annotated[
        list[str] | None, Option(metavar="ID", help="Only this rule; * stands for any text.")
    ] = None,
    scenario: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Only scenarios with this in their name.")
    ] = None,
    scenarios: Annotated[bool, Option(help="Run the kit's scenarios.")] = True,
    generated: Annotated[bool, Option(help="Run generated days.")] = True,
    derived: Annotated[
        bool | None, Option(help="Run the days derived from the proofs. [default: as --generated]")
    ] = None,
    histories: Annotated[
        bool | None, Option(help="Test every term after every history. [default: as --generated]")
    ] = None,
    growth: Annotated[
        bool | None, Option(help="Run days that grow in size. [default: as --generated]")
    ] = None,
    features: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Your own feature file or folder.")
    ] = None,
    known_failures: Annotated[
        Path | None, Option(metavar="FILE", help="Rules that may fail without failing the build.")
    ] = None,
    shrink_seconds: Annotated[
        float | None, Option(metavar="SECONDS", min=0, help="Time for shrinking, in all.")
    ] = None,
    all_rules: options.AllRules = False,
    timeout: options.Timeout = limits.TIMEOUT,
    start_timeout: options.StartTimeout = limits.START_TIMEOUT,
    max_line: options.MaxLine = limits.MAX_LINE,
) -> None:
    """Test an engine against a venue's rules."""
    from alpcheck.certify import Plan, certify
    from alpcheck.certify.known import read_known_failures
    from alpcheck.certify.stopping import stop_on_signals
    from alpcheck.engines import EngineSpec, Limits
    from alpcheck.report.summary import exit_code
    from alpcheck.report.terminal import print_report

    venue = checked_venue(venue)
    bounds = Limits(timeout=timeout, start_timeout=start_timeout, max_line=max_line)
    engine = EngineSpec.from_options(reference, command, python, fix, choice or (), bounds)
    plan = Plan(
        scenarios=scenarios,
        generated=generated,
        derived=derived,
        histories=histories,
        growth=growth,
        feature_files=tuple(features or ()),
        events=events,
        minutes=minutes,
        shrink_seconds=shrink_seconds,
        jobs=jobs,
        only_rules=tuple(rule or ()),
        only_scenarios=tuple(scenario or ()),
        known=read_known_failures(known_failures, venue) if known_failures else {},
    )
    gc.freeze()  # The modules live to the end, so the collector need not look them over.
    with stop_on_signals():
        report = certify(venue, engine, plan if seed is None else replace(plan, seed=seed), out)
    print_report(report, out, limit=len(report.violations), all_rules=all_rules)
    raise Exit(exit_code(report))
