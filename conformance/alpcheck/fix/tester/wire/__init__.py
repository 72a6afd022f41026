"""The sessions with a gateway, and what the kit knows from their messages alone."""
