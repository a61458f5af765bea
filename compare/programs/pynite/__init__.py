"""PyNite."""
