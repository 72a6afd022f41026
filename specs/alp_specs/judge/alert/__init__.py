"""Alert crosses."""
