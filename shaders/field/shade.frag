// Colours raw samples (see outcome.glsl), in linear light or (ENCODE) ready for the screen.
//
// The palette advances with the square root of the count. The spread of counts in a view grows
// about that fast with depth; where it is less, two ripples of fixed length keep the contrast up.
// Nothing depends on the view, so colours hold still in flight.

#include "common/maths.glsl"
#include "common/palette.glsl"
#include "common/srgb.glsl"

uniform isampler2D samples;
uniform float density;
uniform float offset;
uniform vec3 background;
uniform bool bands;
uniform float outline;  // Its width, in samples.
uniform float light;
uniform float light_angle;
uniform int contours[CONTOURS + 1];
uniform bool roots_only;
uniform vec3 chosen_root;  // Its third part is 0 if there is none.

flat in ivec2 shift;
out vec4 colour;

float cycles(int steps, float fraction) {
    float count = float(steps) + fraction;
#if SCALE == 0
    vec2 phase = (vec2(steps & ivec2(63, 511)) + fraction) / vec2(64.0, 512.0);
    vec2 wave = 2.0 * phase - 1.0, strength = vec2(0.16, 0.14) * count / (count + vec2(500.0, 8000.0));
    return (sqrt(count + 12.0) - sqrt(12.0)) / 9.0 + dot(strength, 4.0 * wave * (abs(wave) - 1.0));
#else
    return SCALE == 1 ? count : SCALE == 2 ? sqrt(count) : log(max(count, 1.0));
#endif
}

// A hue for where the orbit ended, darker the longer it took.
vec3 root_colour(vec2 z, float count) {
    vec2 shifted = z + vec2(0.02, 0.0);  // So that a root at 0 has a direction.
    float turn = angle(shifted.x, shifted.y), pace = density * count / 9.0;
    float hue = 0.55 + turn / (2.0 * PI) + 0.11 * log(1.0 + length(shifted));
    if (chosen_root.z != 0.0) hue = distance(z, chosen_root.xy) < 1e-3 ? 0.6 : 0.16 + 0.05 * sin(turn);
    vec3 rgb = look_up(offset + hue + 0.05 * sqrt(pace));
    return rgb * (0.03 + 1.2 / (1.0 + 2.0 * pace * pace));
}

void main() {
    ivec4 raw = texelFetch(samples, ivec2(gl_FragCoord.xy) + shift, 0);
    vec3 detail = intBitsToFloat(raw.yzw);
    float bounded = floor(detail.x / 4.0), fraction = detail.x - 4.0 * bounded;
    bool converged = fraction >= 2.0, covered = raw.x >= 0 && (converged || !roots_only);
    fraction = bands ? 0.5 : fraction - 2.0 * float(converged);
    vec3 rgb = look_up(offset + density * cycles(max(raw.x, 0), fraction) + 0.5 * min(bounded, 1.0) + 0.1 * bounded);
#if CONTOURS
    bool chosen = false;
    for (int index = 0; index < CONTOURS; index++) chosen = chosen || raw.x == contours[index];
    rgb = chosen ? look_up(offset + 0.3 + density * cycles(max(raw.x, 0), 0.5)) : mix(background, rgb, 0.3);
#endif
#if SLOPE
    float gap = detail.y, facing = cos(detail.z - light_angle);
    float steepness = light / (1.0 + gap / 64.0);
    rgb = rgb * (1.0 + 0.7 * steepness * facing) + 0.25 * steepness * pow(max(facing, 1e-3), 8.0) * sqrt(rgb);
    if (outline > 0.0) rgb = mix(background, rgb, clamp(gap / outline, 0.0, 1.0));
#endif
#if CONVERGE
    rgb = converged ? root_colour(detail.yz, float(raw.x) + fraction) : rgb;
#endif
#if PERIODS
    bool periodic = raw.x < 0 && detail.y > 0.0;
    vec3 by_period = look_up(offset + 0.22 + 0.56 * fract(0.618034 * detail.y + 0.5));
    rgb = !periodic ? rgb : roots_only ? 0.06 * by_period + 0.02 : by_period;
    covered = covered || periodic;
#endif
    colour = covered ? vec4(min(rgb, 1.0), 1.0) : vec4(background, 0.0);
#if ENCODE
    colour = vec4(to_srgb(colour.rgb), 1.0);
#endif
}
