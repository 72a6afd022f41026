"""Days of trading written down as real systems write them, to try the audit on."""
