// Colours each bin by its density, and averages the SIDE x SIDE bins of a pixel in linear light.

#include "common/palette.glsl"
#include "common/srgb.glsl"
#include "orbit/bins.glsl"

uniform sampler2D curve;  // Brightness, by the logarithm of the count.
uniform vec2 curve_scale;
uniform float density;
uniform float offset;
uniform float glow;
uniform float fog;
uniform vec3 background;

out vec4 colour;

vec4 paint(Bin bin) {
    float hits = count_of(bin);
    float along = curve_scale.x * log2(max(hits, 1.0)) + curve_scale.y;
    float brightness = hits > 0.0 ? textureLod(curve, vec2(along, 0.5), 0.0).x : 0.0;
#if TINTED
    float cover = min(2.0 * brightness * brightness, 1.0), cube = brightness * brightness * brightness;
    vec3 rgb = mix(look_up(offset + 0.22 + 0.56 * density * bin.means.x), vec3(1.0), glow * cube * cube);
#else
    float cover = min(6.25 * brightness * brightness, 1.0);
    vec3 rgb = look_up(offset + density * (0.1 + 0.4 * brightness));
#endif
    cover *= 1.0 - fog * clamp(1.4 - 2.0 * bin.means.y, 0.0, 1.0);
    return vec4(mix(background, rgb, cover), cover);
}

void main() {
    colour = vec4(0.0);
    for (int part = 0; part < SIDE * SIDE; part++) {
        colour += paint(gather(SIDE * ivec2(gl_FragCoord.xy) + ivec2(part % SIDE, part / SIDE))) / float(SIDE * SIDE);
    }
#if ENCODE
    colour = vec4(to_srgb(colour.rgb), 1.0);
#endif
}
