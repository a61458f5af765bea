"""What only a beam has: fields along x, its drawings, and the papers' formulas."""
