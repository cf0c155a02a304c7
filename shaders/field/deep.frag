// Iterates each sample as an offset z from a reference orbit Z, so that floats serve at any depth.
//
// A series gives the offset after the first steps. From there each round skips what is linear, steps
// in wide floats while the offset is tiny, and then steps in plain floats. A sample that comes nearer
// to a critical point than to its reference goes "home": it takes that point's orbit as its reference.
// One that comes home twice with the same offset is periodic.

#include "common/maths.glsl"
#include "common/real.glsl"
#include "common/wide.glsl"
#include "field/resume.glsl"
#include "field/stop.glsl"
#include "field/outcome.glsl"

uniform vec2 center;  // From the reference. This and the next three are in units of 2^unit.
uniform vec2 across;
uniform vec2 down;
uniform float spacing;
uniform float unit;
uniform ivec2 head;  // The step and the row at which the series leaves off.
uniform sampler2D landmarks;  // For each row: Z less the nearest critical point, its home, and 1 if it is the last.

int n = 0, row = 0, remembered_n = 0, remembered_row = -1;
bool escaped = false;
vec2 whole = vec2(0.0), last = vec2(NOWHERE), earlier = vec2(NOWHERE);  // Z + z: now, and one and two steps ago.
vec4 wide_z, wide_c, remembered = vec4(0.0);
vec4 wide_dz_x = vec4(0.0), wide_dz_y = vec4(0.0), wide_dc_x = vec4(0.0), wide_dc_y = vec4(0.0);

vec4 texel(sampler2D array, int index) { return texelFetch(array, ivec2(index & 8191, index >> 13), 0); }

bool unfinished() { return !escaped && n <= limit; }

void remember() { remembered = wide_z, remembered_row = row, remembered_n = n; }

#include "field/deep_wide.glsl"
#include "field/deep_plain.glsl"

bool fits_plain_floats() { return row % BLOCK == 0 && octave(wide_z) > (row == 0 ? -16.0 : -48.0); }

void main() {
    vec2 place = place_on_grid();
    begin(center + place.x * across + place.y * down);
    if (!first_pass) {
        uvec4 header = SAVED(0), memory = SAVED(3);
        n = int(header.y), row = int(header.z);
        wide_z = uintBitsToFloat(SAVED(1));
        remembered = uintBitsToFloat(SAVED(2));
        remembered_n = int(memory.x), remembered_row = int(memory.y), last = uintBitsToFloat(memory.zw);
#if SLOPE
        wide_dz_x = uintBitsToFloat(SAVED(4)), wide_dz_y = uintBitsToFloat(SAVED(5));
#endif
#if CONVERGE
        earlier = from_texel(SAVED(STATE_TEXELS - 1));
#endif
    }

    for (int taken = 0; taken < steps && unfinished(); taken += PLAIN_BLOCKS * BLOCK) {
        for (int turn = 0; turn < 12 && n <= limit && skip(); turn++) continue;
        bool needed = !fits_plain_floats() || !plain_steps();
        for (int turn = 0; turn < BLOCK && needed && unfinished(); turn++) {
            wide_step();
            needed = row % BLOCK != 0 && row != 1;
        }
    }

    mat2 slope = mat2(narrow(wide_dz_x), narrow(wide_dz_y));
    outcome = escaped ? finished(n, earlier, last, whole, slope) : undecided(0);
    next_state[0] = uvec4(unfinished(), n, row, 0u);
    next_state[1] = floatBitsToUint(wide_z);
    next_state[2] = floatBitsToUint(remembered);
    next_state[3] = uvec4(remembered_n, remembered_row, floatBitsToUint(last));
#if SLOPE
    next_state[4] = floatBitsToUint(wide_dz_x);
    next_state[5] = floatBitsToUint(wide_dz_y);
#endif
#if CONVERGE
    next_state[STATE_TEXELS - 1] = to_texel(earlier);
#endif
}
