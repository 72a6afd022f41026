"""What both ends need of a FIX session: its settings, its socket and its log."""
