"""JPM-X takes conditional orders from its router alone."""

from alpcheck.generate.profile import Profile

PROFILE = Profile(conditional={"source": "router"})
