"""Two-sided matching: the ratios, and what the worst-case instances force."""
