"""Exact solutions of one straight beam, whose pieces make a banded system."""
