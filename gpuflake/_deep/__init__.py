"""Deep zoom on the CPU: reference orbits, skip tables, series and minibrots. No OpenGL."""
