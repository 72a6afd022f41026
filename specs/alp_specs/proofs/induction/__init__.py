"""Runs one step of the reference from any state: any orders, and lists of any length.

A step runs a function's own source, with three changes that `rewriting` makes:

- A list has an unknown length, and an item is drawn only when the code looks at it (`lists`).
- A loop takes one turn, from any state that keeps its invariant, and must keep it (`loops`).
- An order's fields are drawn when they are read (`records`).

What cannot be modelled is either `Anything`, of which nothing can be proved, or stops the proof.
`link` checks that no code outside the steps can trade, or change a quantity or a quote.
"""
