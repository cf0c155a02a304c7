// Turns a sum of samples in linear light into their mean, ready for the screen.

#include "common/srgb.glsl"

uniform sampler2D light;
uniform float weight;

flat in ivec2 shift;
out vec4 colour;

void main() {
    colour = vec4(to_srgb(weight * texelFetch(light, ivec2(gl_FragCoord.xy) + shift, 0).rgb), 1.0);
}
