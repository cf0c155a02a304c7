// The steps of deep.frag that are taken with plain floats, a block at a time.
//
// A block's rows are fetched together, so that no fetch waits for arithmetic. At the first row that
// calls for anything but a step, the rest of the block idles and the sample goes home.

uniform sampler2D columns;  // Two to a texel. An orbit's last row is made to look escaped.
uniform vec2 constants[CONSTANTS];
uniform float worth_skipping;  // The square of an offset at which skips are likely to hold.

const float LEAST_NORM = 1e-30;

vec2 z, c, dz_x, dz_y, dc_x, dc_y, column[COLUMNS];
vec2 ahead, ahead_dz_x, ahead_dz_y;  // These run to the end of the block regardless, so no step waits for a test.
bool going, too_small;

void plain_step() {
    vec2 from_critical = column[0] + ahead;
    bool near_enough = 16.0 * dot(from_critical, from_critical) >= dot(ahead, ahead);
    #include <advance>
    going = going && near_enough && (ESCAPE == 0 ? within(whole, last) : running(whole, last));
    too_small = too_small || going && dot(ahead, ahead) < LEAST_NORM;
    going = going && !too_small;
    earlier = going ? last : earlier;
    last = going ? whole : last;
    z = going ? ahead : z;
    dz_x = going ? ahead_dz_x : dz_x;
    dz_y = going ? ahead_dz_y : dz_y;
    row += int(going);
}

// Returns false if it met what only wide_step can deal with: a tiny offset, or an escape.
bool plain_steps() {
    z = narrow(wide_z), dz_x = narrow(wide_dz_x), dz_y = narrow(wide_dz_y);
    c = narrow(wide_c), dc_x = narrow(wide_dc_x), dc_y = narrow(wide_dc_y);
    vec2 plain_remembered = narrow(remembered);
    bool remember_next = n / 3 > remembered_n / 2, stuck = false;
    int remembered_before = remembered_n;
    too_small = false;
    for (int turn = 0; turn < PLAIN_BLOCKS; turn++) {
        int first_row = row;
        vec4 pair;
        going = true, ahead = z, ahead_dz_x = dz_x, ahead_dz_y = dz_y;
        #include <block>
        n += row - first_row;
        vec4 landmark = texel(landmarks, row);
        if (!going && !too_small) {
            stuck = row == int(landmark.z) && row == first_row;  // It can take no step even from home.
            z += landmark.xy;
            row = int(landmark.z);
            if (!stuck && row == remembered_row && z == plain_remembered) n = limit + 1;
            plain_remembered = remember_next ? z : plain_remembered;
            remembered_row = remember_next ? row : remembered_row;
            remembered_n = remember_next ? n : remembered_n;
            remember_next = false;
        }
        if (too_small || stuck || n > limit || dot(z, z) < worth_skipping) break;
    }
    if (remembered_n != remembered_before) remembered = wide(plain_remembered, 0.0);
    wide_z = wide(z, 0.0), wide_dz_x = wide(dz_x, 0.0), wide_dz_y = wide(dz_y, 0.0);
    return !too_small && !stuck;
}
