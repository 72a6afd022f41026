"""Small books in which two clients compete, for the test that who they are does not matter."""

from alpcheck.generate.contests.contest import Contest, draw_contest
from alpcheck.generate.contests.staging import LABEL, long_day, short_days

__all__ = ["LABEL", "Contest", "draw_contest", "long_day", "short_days"]
