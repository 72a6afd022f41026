"""How often the first violation of a whole run is under a rule that the seeded fault breaks.

    python benchmarks/leading.py --every 5

The engines declare no readings, and the run does not stop at its first violation.
"""

import argparse

from msgspec.structs import replace

from alp_specs.catalogue import venues
from alpcheck.certify import Plan, certify
from alpcheck.engines.reference import LocalConnection
from alpcheck.faults import Fault, build, faults
from alpcheck.report.model import Violation
from alpcheck.report.words import by_cause


def violations(fault: Fault, options: argparse.Namespace) -> list[Violation]:
    connection = LocalConnection(build(fault.venue, fault.name))
    connection.hello = replace(connection.hello, choices=None)
    plan = Plan(
        seed=options.seed,
        generated=options.events > 0,
        events=options.events or None,
        shrink_seconds=options.shrink_seconds,
        histories=not options.short,
        growth=not options.short,
    )
    return certify(fault.venue, connection, plan).violations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="try one fault in so many")
    parser.add_argument("--start", type=int, default=0, help="starting with this one")
    parser.add_argument("--events", type=int, default=5000, help="0 for the scenarios alone")
    parser.add_argument("--shrink-seconds", type=float, default=5)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--short", action="store_true", help="no histories and no growing days")
    options = parser.parse_args()
    sample = [fault for venue in venues() for fault in faults(venue)][
        options.start :: options.every
    ]
    caught = led = rules = causes = 0
    for fault in sample:
        found = violations(fault, options)
        right = bool(found) and found[0].rule in fault.rules
        caught, led = caught + bool(found), led + right
        rules, causes = rules + len(found), causes + len(by_cause(found))
        if not right:
            print(
                fault.venue, fault.name, fault.rules[0], [each.rule for each in found], flush=True
            )
    print(f"Of {len(sample)} faults {caught} were caught, and {led} led with the right rule.")
    print(f"They failed {rules} rules, in {causes} groups.")


if __name__ == "__main__":
    main()
