"""Messages, market data and a readable reference engine for each venue."""
