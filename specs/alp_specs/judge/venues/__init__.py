"""One module a venue, named after it, whose `TERMS` tell the judge what is particular to it."""
