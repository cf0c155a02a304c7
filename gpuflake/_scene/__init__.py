"""A fractal as data: immutable values that know nothing of OpenGL."""
