"""Certify an engine: put scenarios and generated days to it, and shrink whatever it gets wrong."""

from alpcheck.certify.plan import Plan
from alpcheck.certify.replaying import replay
from alpcheck.certify.run import certify

__all__ = ["Plan", "certify", "replay"]
