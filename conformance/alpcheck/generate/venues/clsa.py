"""CLSA has crossing indicators in place of pegs, and stands back 15 seconds from each edge."""

from alp_reference.market import AFTERNOON, MORNING
from alp_reference.times import SECOND
from alpcheck.generate.profile import Profile, Terms

_GUARD = 15 * SECOND
_INTERNAL = {None: 2, "far": 2, "mid": 4, "near": 7}


def _indicator(terms: Terms) -> None:
    terms.setdefault("crossing", _INTERNAL[terms["peg"]])
    terms["peg"] = None


PROFILE = Profile(
    reword=_indicator,
    edges=tuple(
        edge
        for start, end in (MORNING, AFTERNOON)
        for edge in (start, start + _GUARD, end - _GUARD, end)
    ),
)
