// A sample's raw result: its escape count (-1 if none), then as float bits the fraction that
// makes the count continuous, the distance to the boundary in samples, and the way downhill.

const ivec4 NO_ESCAPE = ivec4(-1, 0, 0, 0);

// Each step of a polynomial adds the same amount to log log |z|, whatever its degree.
float potential(float size) {
    size = max(size, 1e-3);
    return log(size > 1e4 ? 2.0 * log(size) : size < 0.03 ? size * size : log(1.0 + size * size));
}

// `last` is the z before the escape; the columns of `slope` are dz per sample along each axis.
ivec4 escape(int n, vec2 last, vec2 z, mat2 slope, float bailout) {
    float size = magnitude(z), before = potential(magnitude(last));
    float fraction = n == 0 ? 1.0 : (potential(bailout) - before) / max(potential(size) - before, 1e-9);
    vec2 gradient = (z / size) * slope;
    float gap = size / max(magnitude(gradient), 1e-30) * log(size);
    vec2 shape = finite(gradient.x + gradient.y) ? vec2(min(gap, 1e30), angle(gradient.x, gradient.y)) : vec2(0.0);
    return ivec4(n, floatBitsToInt(vec3(clamp(fraction, 0.0, 1.0), shape)));
}
