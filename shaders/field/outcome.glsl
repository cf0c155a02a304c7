// A sample's raw result: its escape count (-1 if none), then as float bits the fraction that
// makes the count continuous, the distance to the boundary in samples, and the way downhill.

const ivec4 NO_ESCAPE = ivec4(-1, 0, 0, 0);

// log log (1 + |z|²), to which each step of a polynomial adds the same amount, whatever its degree.
float potential(vec2 z) {
    const float SHRINK = 1.0 / 1152921504606846976.0;  // 2^-60, so that the square stays in range.
    z = finite(z.x + z.y) ? z * SHRINK : vec2(1e19);
    return log2(clamp(log2(dot(z, z) + SHRINK * SHRINK) + 120.0, 1e-3, 240.0));
}

// `last` is the z before the escape; the columns of `slope` are dz per sample along each axis.
ivec4 escape(int n, vec2 last, vec2 z, mat2 slope, float bailout) {
    float before = potential(last);
    float fraction = n == 0 ? 1.0 : (potential(vec2(bailout, 0.0)) - before) / max(potential(z) - before, 1e-9);
    vec2 shape = vec2(0.0);
#if SLOPE
    float size = magnitude(z);
    vec2 gradient = (z / size) * slope;
    float gap = size / max(magnitude(gradient), 1e-30) * log(size);
    if (finite(gradient.x + gradient.y)) shape = vec2(min(gap, 1e30), angle(gradient.x, gradient.y));
#endif
    return ivec4(n, floatBitsToInt(vec3(clamp(fraction, 0.0, 1.0), shape)));
}
