"""Networks, parameter sets and the basis engine. NumPy only, no I/O."""
