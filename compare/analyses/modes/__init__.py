"""Vibration and buckling: a value and a shape for each mode."""
