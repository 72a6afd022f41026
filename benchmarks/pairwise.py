"""For every pair of settings: the reference and the judge agree, or the rulebook is refused.

python benchmarks/pairwise.py

Each rulebook is built around a pair that no earlier one had, and filled up with others at random.
"""

import argparse
import sys
import time
from collections import Counter
from contextlib import suppress
from itertools import combinations, islice
from pathlib import Path
from random import Random

from agreement import compare, save

from alp_reference.rulebooks.values import changed, plainest, values
from alp_specs.catalogue import as_toml, vary

# Each criterion alone, with price and without, and each two of them in both orders.
PRIORITIES = [each for each in values()["priority"] if len(set(each) - {"price", "time"}) <= 2]
FEATURES = [each[-1] for each in values()["features"][1:]]
PLAIN = [name for name in values() if name not in ("priority", "features")]

CHOICES = [
    *((name, value) for name in PLAIN for value in values()[name]),
    *(("priority", value) for value in PRIORITIES),
    *((f"feature {name}", on) for name in FEATURES for on in (False, True)),
]


def holds(book, choice):
    name, value = choice
    if name.startswith("feature "):
        return (name.split()[1] in book.features) == value
    return getattr(book.settings, name) == value


def with_choices(book, choices):
    """Raises ValueError, with the reason, if they cannot stand together."""
    settings, features = {}, dict.fromkeys(book.features, True)
    for name, value in choices:
        if name.startswith("feature "):
            features[name.split()[1]] = value
        else:
            settings[name] = value
    off = [name for name in features if not features[name]]
    found = changed(book, **settings, features=[name for name in features if features[name]])
    if clash := set(off) & set(found.features):
        raise ValueError(f"it needs the feature {min(clash)}")
    return found


def rulebooks(seed, refused):
    """Rulebooks that between them have every pair that is not counted in `refused`."""
    random = Random(seed)
    pairs = [pair for pair in combinations(CHOICES, 2) if pair[0][0] != pair[1][0]]
    random.shuffle(pairs)
    covered = set()
    for pair in pairs:
        if pair in covered:
            continue
        try:
            book = with_choices(plainest(), pair)
        except ValueError as error:
            refused[str(error)] += 1
            continue
        kept = list(pair)
        for choice in random.sample(CHOICES, 40):
            with suppress(ValueError):
                if choice[0] not in dict(kept):
                    fuller = with_choices(book, [choice])
                    if all(holds(fuller, each) for each in kept):
                        book, kept = fuller, [*kept, choice]
        for rule in random.sample(book.open_rules(), min(2, len(book.open_rules()))):
            with suppress(ValueError):
                book = vary(book, {rule.topic: random.choice(list(rule.readings))})
        covered.update(combinations([each for each in CHOICES if holds(book, each)], 2))
        yield book


def disagreements(book, folder, number, events, seed):
    """The rulebook's file, and what the judge found in the reference that is built from it."""
    path = folder / f"pool-{number}.toml"
    path.write_text(as_toml(book), encoding="utf-8")
    return path, compare(str(path), events, seed + number)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=2_000, help="for each rulebook")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--most", type=int, help="stop after so many rulebooks")
    parser.add_argument("--out", type=Path, default=Path("build/pairwise"), help="for what fails")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    refused, books, events, failed, start = Counter(), 0, 0, 0, time.process_time()
    for book in islice(rulebooks(arguments.seed, refused), arguments.most):
        books += 1
        path, outcome = disagreements(book, arguments.out, books, arguments.events, arguments.seed)
        events += outcome.events
        if outcome.disagreements:
            failed += 1
            save(str(path), outcome.disagreements[0], path.with_suffix(".jsonl"))
        else:
            path.unlink()
    for reason, count in refused.most_common():
        print(f"{count:5,} pairs refused: {reason}")
    print(
        f"{books:,} rulebooks, {events:,} events, {failed} with a disagreement; "
        f"{refused.total():,} pairs refused; {time.process_time() - start:.0f} CPU seconds"
    )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
