"""The seeds, one module for each kind of fault. Each module has `SEEDS`."""
