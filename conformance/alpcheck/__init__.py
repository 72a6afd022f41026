"""Certify a matching engine, or audit its recordings, against a dark pool's guidelines."""
