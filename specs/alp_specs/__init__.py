"""The rule catalogue, the judge and the proofs."""
