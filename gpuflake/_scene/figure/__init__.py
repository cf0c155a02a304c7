"""Systems drawn as lines and polygons."""
