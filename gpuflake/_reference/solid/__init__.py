"""Landscapes as meshes, and solids drawn in numpy."""
