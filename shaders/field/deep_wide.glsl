// The steps of deep.frag that are taken with wide floats, while the offset is tiny.

uniform sampler2D wide_columns;
uniform sampler2D skips;  // A binary heap. Each has its radii and exponents, then A and B, then any terms.
uniform int first_skip;  // The first of the shortest.
uniform vec4 wide_constants[CONSTANTS];
uniform vec2 series[TERMS];
uniform float series_exponent;
uniform float series_scale;
uniform float series_hole;  // Nearer to the reference than this, samples start from step 0.

const int SKIP_TEXELS = HOLOMORPHIC != 0 ? 4 : 3;

int level = 0;

// `pixel` is in units of 2^unit.
void begin(vec2 pixel) {
    vec4 wide_pixel = wide(pixel, unit), wide_spacing = wide(vec2(spacing, 0.0), unit);
    #include <wide_begin>
    vec2 u = pixel * series_scale, sum = vec2(0.0), slope = vec2(0.0);
    if (length(u) < series_hole) return;
    n = head.x, row = head.y;
    mat2 times_u = mat2(u, -u.y, u.x);
    for (int term = TERMS - 1; term >= 0; term--) {
        slope = times_u * slope + sum;
        sum = times_u * sum + series[term];
    }
    wide_z = wide(sum, series_exponent);
    wide_dz_x = wide(slope * series_scale * spacing, series_exponent);
    wide_dz_y = vec4(wide_neg(wide_dz_x.zw), wide_dz_x.xy);
}

vec2 times(vec2 a, vec2 b) { return mat2(a, -a.y, a.x) * b; }

vec4 as_matrix(vec2 factor) { return vec4(factor, -factor.y, factor.x); }

// Takes the longest skip that holds from this row, if any does. The search starts at the last skip's level.
bool skip() {
    int aligned = row == 1 ? 0 : row, chosen = 0, chosen_level = -1;  // The first skips are taken from row 1.
    int lowest_bit = aligned == 0 ? first_skip : (aligned & -aligned) / BLOCK;
    int top = row == 0 ? -1 : (floatBitsToInt(float(lowest_bit)) >> 23) - 127;
    vec4 header = vec4(0.0);
    for (level = min(level, top); level > chosen_level && level <= top;) {
        int node = SKIP_TEXELS * ((first_skip + aligned / BLOCK) >> level);
        vec4 candidate = texel(skips, node);
        bool holds = octave(wide_z) <= candidate.x && octave(wide_c) <= candidate.y;
        chosen = holds ? node : chosen;
        header = holds ? candidate : header;
        chosen_level = holds ? level : chosen_level;
        top = holds ? top : level - 1;
        level += holds ? 1 : -1;
    }
    level = max(chosen_level, 0);
    if (chosen == 0) return false;
    int steps_skipped = (BLOCK << level) - (row - aligned);
#if HOLOMORPHIC
    vec4 factors = texel(skips, chosen + 1), low = texel(skips, chosen + 2), high = texel(skips, chosen + 3);
    vec2 u = in_units(wide_z, header.x);
    vec2 bend = times(u, low.xy + times(u, low.zw + times(u, high.xy + times(u, high.zw))));
    vec2 slope = times(u, 2.0 * low.xy + times(u, 3.0 * low.zw + times(u, 4.0 * high.xy + times(u, 5.0 * high.zw))));
    vec4 a = as_matrix(factors.xy + times(factors.xy, bend)), b = as_matrix(factors.zw);
    vec4 a_slope = as_matrix(factors.xy + times(factors.xy, slope));
#else
    vec4 a = texel(skips, chosen + 1), b = texel(skips, chosen + 2), a_slope = a;
#endif
    wide_z = combined(a, wide_z, b, wide_c, header.zw);
#if SLOPE
    wide_dz_x = combined(a_slope, wide_dz_x, b, wide_dc_x, header.zw);
    wide_dz_y = combined(a_slope, wide_dz_y, b, wide_dc_y, header.zw);
#endif
    n += steps_skipped;
    row += steps_skipped;
    return true;
}

// Escapes, changes reference, or takes one step.
void wide_step() {
    vec4 wide_column[COLUMNS], wide_whole;
    for (int index = 0; index < COLUMNS; index++) wide_column[index] = texel(wide_columns, COLUMNS * row + index);
    #include <wide_whole>
    whole = narrow(wide_whole);
    vec4 landmark = texel(landmarks, row), from_critical = wide_add(wide_column[0], wide_z);
    if (!running(whole, last)) {
        escaped = true;
    } else if (landmark.w != 0.0 || octave(from_critical) < octave(wide_z) - 1.0) {
        wide_z = from_critical;
        row = int(landmark.z);
        if (row == remembered_row && wide_z == remembered) n = limit + 1;
        if (n / 3 > remembered_n / 2) remember();
    } else {
        earlier = last, last = whole;
        #include <wide_advance>
        n++;
        row++;
    }
}
