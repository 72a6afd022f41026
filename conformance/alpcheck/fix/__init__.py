"""FIX 4.2 and 4.4: the mapping to the kit's messages, an initiator and an acceptor."""
