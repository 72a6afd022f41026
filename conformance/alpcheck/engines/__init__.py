"""Ways to reach an engine: the reference, a command, a Python object or a FIX gateway."""

from alpcheck.engines.base import Connection
from alpcheck.engines.spec import EngineSpec
from alpcheck.limits import Limits

__all__ = ["Connection", "EngineSpec", "Limits"]
