"""The judge's own book, built from the engine's outputs, and the index that keeps it quick."""
