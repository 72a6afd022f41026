"""Every decision of the reference engine, as small pure functions over integers and records.

Nothing here keeps state, reads a clock or draws a random number, and nothing asks which venue it
serves. A dictionary in capitals holds the readings of an open point, the default first.
"""
