"""Walkers in numpy: the twin of the orbit engine, and the CPU's part in it."""
