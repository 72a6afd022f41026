"""CSV exports: their headers, their ways of spelling values, and their rows."""
