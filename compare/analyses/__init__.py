"""What is done with each analysis."""
