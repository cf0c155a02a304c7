// A frame of a dive, from the picture that holds its view and the next, twice as deep, for its middle.

#include "common/srgb.glsl"

uniform sampler2D outer;
uniform sampler2D inner;
uniform vec2 pixel;  // As a share of the outer picture.
uniform vec2 middle;
uniform float octave;  // How far the frame is from the outer picture to the inner, from 0 to 1.

out vec4 colour;

// The mean over a pixel. Two bilinear taps each way are spaced to cover what one alone would not.
vec3 mean(sampler2D picture, vec2 place, vec2 extent) {
    vec2 spread = 0.35 * max(extent - 0.6 / vec2(textureSize(picture, 0)), 0.0);
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 4; tap++) sum += textureLod(picture, place + spread * (2.0 * vec2(tap & 1, tap >> 1) - 1.0), 0.0).rgb;
    return sum / 4.0;
}

void main() {
    vec2 offset = (gl_FragCoord.xy - middle) * pixel;
    // The inner picture fades in, and towards its edge until it fills the frame, so that it never shows as a box.
    float margin = 0.25 - max(abs(offset.x), abs(offset.y));
    float share = smoothstep(0.0, 0.3, octave) * clamp(margin / (0.03 * (1.0 - octave) + 1e-6), 0.0, 1.0);
    colour = vec4(to_srgb(mix(mean(outer, 0.5 + offset, pixel), mean(inner, 0.5 + 2.0 * offset, 2.0 * pixel), share)), 1.0);
}
