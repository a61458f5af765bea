"""What an analysis leaves out on both sides alike, and estimates of whether that could govern."""
