"""One straight beam by finite elements, whose system is banded."""
