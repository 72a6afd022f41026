"""Tests that who sent an order does not decide what the guideline leaves to the engine."""
