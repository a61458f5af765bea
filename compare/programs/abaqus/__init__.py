"""Abaqus. Its reader of input serves CalculiX too."""
