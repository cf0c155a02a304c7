// Iterates each sample's own orbit, in floats or doubles.
//
// Steps run in blocks with one test at the end; the block that fails is replayed a step at a time.
// An orbit that returns to a remembered point (Brent's method) is periodic and will never escape.

#include "common/maths.glsl"
#include "common/real.glsl"
#include "field/resume.glsl"
#include "field/stop.glsl"
#include "field/outcome.glsl"

uniform real2 center;
uniform real2 across;  // From one sample to the next, in the plane.
uniform real2 down;
uniform real spacing;
uniform real same_point;  // Points this close count as one.
uniform real same_in_period;
uniform real2 parameters[PARAMETERS];

real2 z, c, last = real2(NOWHERE), earlier = real2(NOWHERE);
real2 dz_x = real2(0), dz_y = real2(0), dc_x = real2(0), dc_y = real2(0);  // Derivatives by the sample's position.

void begin(real2 pixel) {
    #include <begin>
}

void advance() {
    earlier = last, last = z;
    #include <advance>
}

// How many steps a settled orbit takes to come round, or 0 if it does not.
int period() {
    real2 first = z;
    real closeness = same_in_period * (DOUBLES != 0 ? real(1) : max(real(1), abs(z.x) + abs(z.y)));
    for (int count = 1; count <= PERIODS; count++) {
        advance();
        if (max(abs(z.x - first.x), abs(z.y - first.y)) < closeness) return count;
    }
    return 0;
}

// The main cardioid and the period-2 disc of z² + c.
bool in_main_bulbs() {
    real2 w = c * real(QUADRATIC_SIGN);
    real x = w.x - 0.25, y2 = w.y * w.y, q = x * x + y2;
    return q * (q + x) < 0.25 * y2 || (w.x + 1.0) * (w.x + 1.0) + y2 < 0.0625;
}

void main() {
    vec2 place = place_on_grid();
    begin(center + real(place.x) * across + real(place.y) * down);
    int n = QUADRATIC_SIGN != 0 && in_main_bulbs() ? limit : 0;
    real2 remembered = z;
    if (!first_pass) {
        n = int(SAVED(0).y);
        z = from_texel(SAVED(1));
        remembered = from_texel(SAVED(2));
#if SLOPE
        dz_x = from_texel(SAVED(3));
        dz_y = from_texel(SAVED(4));
#endif
#if CONVERGE
        last = from_texel(SAVED(STATE_TEXELS - 1));
#endif
    }

    int stop = n + min(steps, limit - n);
    bool fine = running(z, last);
    while (fine && n + BLOCK <= stop) {
        real2 old_z = z, old_last = last, old_dz_x = dz_x, old_dz_y = dz_y;
        #include <block>
        fine = fine && running(z, last);
        z = fine ? z : old_z;
        last = fine || CONVERGE == 0 ? last : old_last;
        dz_x = fine ? dz_x : old_dz_x;
        dz_y = fine ? dz_y : old_dz_y;
        n += fine ? BLOCK : 0;
        // Near 0 the test is relative: an orbit may land very close to a point that repels it.
        real closeness = same_point * min(real(1), real(64) * (abs(z.x) + abs(z.y)));
        if (fine && abs(z.x - remembered.x) + abs(z.y - remembered.y) <= closeness) n = limit;
        if ((floatBitsToInt(float(n)) & 0x3fffff) == 0) remembered = z;  // At 2 or 3 times a power of two.
    }

    for (stop = min(stop, n + BLOCK); n < stop && running(z, last); n++) advance();

    bool unfinished = running(z, last);
    outcome = unfinished ? undecided(0) : finished(n, earlier, last, z, mat2(vec2(dz_x), vec2(dz_y)));
    next_state[0] = uvec4(unfinished && n < limit, n, 0u, 0u);
    next_state[1] = to_texel(z);
    next_state[2] = to_texel(remembered);
#if SLOPE
    next_state[3] = to_texel(dz_x);
    next_state[4] = to_texel(dz_y);
#endif
#if CONVERGE
    next_state[STATE_TEXELS - 1] = to_texel(last);
#endif
#if PERIODS
    if (unfinished && n == limit) outcome = undecided(period());
#endif
}
