"""From files to events: recognising, decoding and parsing, a block at a time."""
