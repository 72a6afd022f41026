"""The themes under which the site groups the catalogue's topics."""

import tomllib
from collections.abc import Iterable
from pathlib import Path

_OTHER = "Other rules"


def by_theme(topics: Iterable[str]) -> dict[str, list[str]]:
    """The topics under their themes, in reading order. A new topic shows under the last."""
    given = dict.fromkeys(topics)
    themes = tomllib.loads(Path(__file__).with_name("themes.toml").read_text(encoding="utf-8"))
    grouped = {theme: [t for t in members if t in given] for theme, members in themes.items()}
    placed = {topic for members in grouped.values() for topic in members}
    grouped[_OTHER] = [topic for topic in given if topic not in placed]
    return {theme: members for theme, members in grouped.items() if members}
