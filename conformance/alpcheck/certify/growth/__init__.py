"""Days that grow: climbing the ladders, one rung, and the size that a failure takes."""
