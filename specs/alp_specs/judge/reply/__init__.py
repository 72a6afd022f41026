"""Reading an input and its reply: answers, trades and cancels, in whichever book."""
