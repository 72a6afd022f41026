"""BlockMatch offers no bare market order outside its closing book."""

from alp_reference.times import at
from alpcheck.generate.profile import Profile, Terms


def _limit_or_peg(terms: Terms) -> None:
    if terms["limit"] is None and terms["peg"] is None and terms.get("tif") != "close":
        terms["peg"] = "mid" if terms.get("conditional") else "far"


PROFILE = Profile(
    reword=_limit_or_peg,
    edges=(at(9, 30), at(12), at(12, 30), at(13), at(13, 0, 30), at(16)),
    self_match=("prevent", "prevent", "allow"),
    mixed_amendments=True,
    corrections=True,
    conditional={"peg": "mid"},
    meets_conditional={"meets_conditional": True},
)
