"""Reads people's files as they come, for the audit and the served venue alike."""
