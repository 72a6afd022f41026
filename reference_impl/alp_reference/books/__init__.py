"""The engine's state: books that keep orders and carry out what `matching` decides."""
