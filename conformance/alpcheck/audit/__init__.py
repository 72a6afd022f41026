"""Judge recorded trading: traces, CSV exports and FIX logs.

Files are cut into blocks and parsed side by side (`read`, `tables`). Their events are spilled to
disk by day and stock. Each day's clocks are measured (`timing`). Each book is then put back into
steps (`rebuild`) and judged on its own (`judging`), and what spans the books is merged last
(`results`).
"""

from alpcheck.audit.options import Options
from alpcheck.audit.run import audit

__all__ = ["Options", "audit"]
