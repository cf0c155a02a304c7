// One cycle of the palette, in linear light.

uniform sampler2D palette;

vec3 look_up(float cycles) {
    return textureLod(palette, vec2(fract(cycles) + 0.5 / float(textureSize(palette, 0).x), 0.5), 0.0).rgb;
}
