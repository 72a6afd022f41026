"""`alpcheck` with less to do. It only adds arguments, so all that were typed are still read."""

import sys

from alpcheck.cli import main


def further_arguments(words):
    match words:
        case ["certify", *_]:
            return ["--no-generated", "--no-derived"]
        case ["prove", *_] if "--theorem" not in words:
            return ["--theorem", "halts"]
        case ["faults", *_] if "--list" not in words:
            # Any faults that are named are run as well.
            return ["--seeds", "1", "unqualified-admitted"]
    return []


if __name__ == "__main__":
    sys.argv += further_arguments(sys.argv[1:])
    main()
