"""Transients and moving loads."""
