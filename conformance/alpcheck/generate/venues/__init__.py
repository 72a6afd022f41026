"""One profile a venue, found by the venue's name."""
