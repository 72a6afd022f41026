"""Mutate the reference engine, and count the mutants that certification catches.

    python -m benchmarks.mutation --jobs 2
    python -m benchmarks.mutation --survivors 'matching.pegs.*'

Exits with 1 if it catches under 95% of those that have no excuse.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]
SOURCES = ("conformance", "reference_impl", "specs")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.mutation",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("patterns", nargs="*", help="only the mutants with these names; * stands for any text")
    add("--survivors", action="store_true", help="keep the last run's catches, and try the rest")
    add("--missed", action="store_true", help="the same, but skip excused survivors too")
    add("--venue", action="append", help="certify only at this venue")
    add("--seed", type=int, default=1)
    add("--events", type=int, help="generated events for each venue [as in certify]")
    add("--trials", type=int, help="give up on a mutant after so many scenarios and days")
    add("--jobs", type=int, default=1)
    add("--work", type=Path, default=CHECKOUT / "build/mutation", help="keeps days and outcomes")
    add("--excuses", type=Path, default=HERE / "excuses.toml")
    return parser.parse_args()


def main() -> int:
    options = arguments()
    options.work.mkdir(parents=True, exist_ok=True)
    # The run reads a copy, so the checkout may be edited meanwhile.
    with tempfile.TemporaryDirectory() as copy:
        for folder in (*SOURCES, "features"):
            shutil.copytree(CHECKOUT / folder, Path(copy, folder))
        sys.path[:0] = [str(Path(copy, folder)) for folder in SOURCES]
        from benchmarks.mutation.run import run

        return 0 if run(options) else 1


if __name__ == "__main__":
    sys.exit(main())
