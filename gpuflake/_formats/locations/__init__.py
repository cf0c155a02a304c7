"""The locations of deep-zoom programs, read and written."""
