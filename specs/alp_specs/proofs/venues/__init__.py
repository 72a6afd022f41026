"""One module a venue, each with its `FACTS`."""
