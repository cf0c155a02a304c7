// The steps of deep.frag that are taken with wide floats, while the offset is tiny.

uniform sampler2D wide_columns;
uniform sampler2D skips;  // A binary heap. Each has three texels: its radii and exponents, A, and B.
uniform int first_skip;  // The first of the shortest.
uniform vec4 wide_constants[CONSTANTS];
uniform vec2 series[TERMS];
uniform float series_exponent;
uniform float series_scale;

// `pixel` is in units of 2^unit.
void begin(vec2 pixel) {
    vec4 wide_pixel = wide(pixel, unit), wide_spacing = wide(vec2(spacing, 0.0), unit);
    #include <wide_begin>
    if (n == 0) return;
    vec2 u = pixel * series_scale, sum = vec2(0.0), slope = vec2(0.0);
    mat2 times_u = mat2(u, -u.y, u.x);
    for (int term = TERMS - 1; term >= 0; term--) {
        slope = times_u * slope + sum;
        sum = times_u * sum + series[term];
    }
    wide_z = wide(sum, series_exponent);
    wide_dz_x = wide(slope * series_scale * spacing, series_exponent);
    wide_dz_y = vec4(wide_neg(wide_dz_x.zw), wide_dz_x.xy);
}

// Takes the longest skip that holds from this row, if any does.
bool skip() {
    int node = first_skip + row / BLOCK, chosen = 0, steps_skipped = 0;
    vec4 header = vec4(0.0);
    for (int span = BLOCK; (row & (span - 1)) == 0 && node > 0; span *= 2, node /= 2) {
        vec4 candidate = texel(skips, 3 * node);
        if (octave(wide_z) > candidate.x || octave(wide_c) > candidate.y) break;
        chosen = node;
        steps_skipped = span;
        header = candidate;
    }
    if (chosen == 0) return false;
    vec4 a = texel(skips, 3 * chosen + 1), b = texel(skips, 3 * chosen + 2);
    wide_z = wide_add(transformed(a, header.z, wide_z), transformed(b, header.w, wide_c));
#if SLOPE
    wide_dz_x = wide_add(transformed(a, header.z, wide_dz_x), transformed(b, header.w, wide_dc_x));
    wide_dz_y = wide_add(transformed(a, header.z, wide_dz_y), transformed(b, header.w, wide_dc_y));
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
    if (!within(whole, last)) {
        escaped = true;
    } else if (landmark.w != 0.0 || octave(from_critical) < octave(wide_z) - 1.0) {
        wide_z = from_critical;
        row = int(landmark.z);
        if (row == remembered_row && wide_z == remembered) n = limit + 1;
        if (n / 3 > remembered_n / 2) remember();
    } else {
        last = whole;
        #include <wide_advance>
        n++;
        row++;
    }
}
