"""POSIT 2019 does not publish its default peg, so every order has one."""

from alpcheck.generate.profile import Profile, Terms


def _always_pegged(terms: Terms) -> None:
    terms["peg"] = terms["peg"] or "far"


PROFILE = Profile(reword=_always_pegged, self_match=("only",), default_minimum=True)
