"""Studies that solve a case many times: convergence, mesh density and parameter sweeps."""
