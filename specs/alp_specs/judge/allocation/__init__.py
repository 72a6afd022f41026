"""Searches for an order of service that explains a pro-rata execution. See docs/allocation.md."""
