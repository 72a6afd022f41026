"""Time as the files give it: their clocks, and the orders of events that their stamps allow."""
