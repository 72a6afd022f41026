"""Alert crosses, in both editions of POSIT."""
