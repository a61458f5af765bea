"""Nastran and MYSTRAN."""
