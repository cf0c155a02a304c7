"""Systems drawn by counting where walkers land."""
