"""`certify --fix`: the initiator that tests a gateway."""
