// Lays the summed fills on the background. Where they overlap, their colours are averaged.

uniform sampler2D sums;
uniform vec3 background;

out vec4 light;

void main() {
    vec4 sum = texelFetch(sums, ivec2(gl_FragCoord.xy), 0);
    float cover = clamp(sum.a, 0.0, 1.0);
    light = vec4(max(sum.rgb, 0.0) / max(sum.a, 1.0) + background * (1.0 - cover), cover);
}
