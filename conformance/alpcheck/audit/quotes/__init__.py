"""Quotes in bulk. They are most of a day, and few of them can matter."""
