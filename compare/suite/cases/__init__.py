"""The built-in cases, as case files."""
