"""Many simulations at once: comparisons, sweeps and what-if questions."""
