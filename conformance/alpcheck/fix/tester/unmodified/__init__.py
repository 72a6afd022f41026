"""Driving a gateway that knows nothing of the kit."""
