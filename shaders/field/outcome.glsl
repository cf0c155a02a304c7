// A sample's raw result: the step at which it finished, then three floats as bits.
//
//   escaped      n   the fraction that makes n continuous   distance to the boundary   the way downhill
//   converged    n   2 + the fraction                       where it ended: x          y
//   neither     -1   0                                      its period, or 0           0
//
// With several critical orbits, combine.frag adds 4 to the fraction for each that stayed bounded.

ivec4 undecided(int period) { return ivec4(-1, 0, floatBitsToInt(float(period)), 0); }

// log log (1 + |z|²), to which each step of a polynomial adds the same amount, whatever its degree.
float potential(vec2 z) {
    const float SHRINK = 1.0 / 1152921504606846976.0;  // 2^-60, so that the square stays in range.
    z = finite(z.x + z.y) ? z * SHRINK : vec2(1e19);
    return log2(clamp(log2(dot(z, z) + SHRINK * SHRINK) + 120.0, 1e-3, 240.0));
}

float share_between(float before, float edge, float after) { return clamp((edge - before) / max(after - before, 1e-9), 0.0, 1.0); }

// `last` and `earlier` are the two points before z; the columns of `slope` are dz per sample along each axis.
ivec4 finished(int n, real2 earlier, real2 last, real2 z, mat2 slope) {
#if CONVERGE
    if (converged(z, last)) {
        vec3 gaps = vec3(magnitude(vec2(gap_of(last, earlier))), float(tolerance), magnitude(vec2(gap_of(z, last))));
        gaps = log2(-log2(clamp(gaps, 1e-30, 0.7)));
        gaps.z = min(gaps.z, gaps.x + 1.0);  // Rounding can make the last gap 0; at best its digits double.
        return ivec4(n, floatBitsToInt(vec3(2.0 + share_between(gaps.x, gaps.y, gaps.z), vec2(z))));
    }
#endif
    vec2 before = ESCAPE == 0 ? vec2(last) : vec2(max(size_of(last), real(0)), 0.0);
    vec2 after = ESCAPE == 0 ? vec2(z) : vec2(size_of(z), 0.0);
    float fraction = n == 0 ? 1.0 : share_between(potential(before), potential(vec2(bailout, 0.0)), potential(after));
    vec2 shape = vec2(0.0);
#if SLOPE
    float size = magnitude(vec2(z));
    vec2 gradient = (vec2(z) / size) * slope;
    float gap = size / max(magnitude(gradient), 1e-30) * log(size);
    if (finite(gradient.x + gradient.y)) shape = vec2(min(gap, 1e30), angle(gradient.x, gradient.y));
#endif
    return ivec4(n, floatBitsToInt(vec3(fraction, shape)));
}
