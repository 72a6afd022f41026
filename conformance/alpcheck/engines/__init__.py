"""Ways to reach an engine: the reference, a command, or a Python object."""
