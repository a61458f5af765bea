"""Error tables, convergence, mesh density, other programs' results, and the built-in suite."""
