// Colours raw samples, in linear light or (ENCODE) ready for the screen.
//
// The palette advances with the square root of the count. The spread of counts in a view grows
// about that fast with depth; where it is less, two ripples of fixed length keep the contrast up.
// Nothing depends on the view, so colours hold still in flight.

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

flat in ivec2 shift;
out vec4 colour;

float cycles(int steps, float fraction) {
    float count = float(steps) + fraction;
    vec2 phase = (vec2(steps & ivec2(63, 511)) + fraction) / vec2(64.0, 512.0);
    vec2 wave = 2.0 * phase - 1.0, strength = vec2(0.16, 0.14) * count / (count + vec2(500.0, 8000.0));
    return (sqrt(count + 12.0) - sqrt(12.0)) / 9.0 + dot(strength, 4.0 * wave * (abs(wave) - 1.0));
}

void main() {
    ivec4 raw = texelFetch(samples, ivec2(gl_FragCoord.xy) + shift, 0);
    vec3 detail = intBitsToFloat(raw.yzw);
    vec3 rgb = look_up(offset + density * cycles(max(raw.x, 0), bands ? 0.5 : detail.x));
#if SLOPE
    float gap = detail.y, facing = cos(detail.z - light_angle);
    float steepness = light / (1.0 + gap / 64.0);
    rgb = rgb * (1.0 + 0.7 * steepness * facing) + 0.25 * steepness * pow(max(facing, 1e-3), 8.0) * sqrt(rgb);
    if (outline > 0.0) rgb = mix(background, rgb, clamp(gap / outline, 0.0, 1.0));
#endif
    colour = raw.x < 0 ? vec4(background, 0.0) : vec4(min(rgb, 1.0), 1.0);
#if ENCODE
    colour = vec4(to_srgb(colour.rgb), 1.0);
#endif
}
