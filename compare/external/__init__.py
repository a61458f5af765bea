"""Other programs on trial: their result files, or their solver."""
