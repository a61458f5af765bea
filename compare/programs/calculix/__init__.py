"""CalculiX. Its input is read by the reader for Abaqus."""
