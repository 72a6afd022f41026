"""Proofs about the reference engine's own code, and witnesses against the guidelines.

docs/proofs.md says what is proved, what is bounded and what is only tested.
"""
