"""The built-in cases, the figures of the papers, and `validate`."""
