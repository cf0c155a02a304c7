"""Measuring fractals."""
