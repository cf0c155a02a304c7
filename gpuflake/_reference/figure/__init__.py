"""Figures expanded into geometry, and that geometry drawn in numpy."""
