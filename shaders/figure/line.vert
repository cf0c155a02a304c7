// A rectangle around each line and its round ends. Lines are read from a texture, two texels each,
// because software renderers are slow at instances.

#include "common/palette.glsl"

uniform sampler2D lines;  // The two ends; then the radius, and the place on the palette.
uniform vec2 corner;  // Of the target, in the picture.
uniform vec2 target_size;

flat out vec4 ends;
flat out vec4 pen;  // Its colour and radius.

void main() {
    int line = gl_VertexID / 4;
    ivec2 at = ivec2(2 * (line & 2047), line >> 11);
    vec4 style = texelFetch(lines, at + ivec2(1, 0), 0);
    ends = texelFetch(lines, at, 0);
    pen = vec4(look_up(style.y), style.x);

    vec2 run = ends.zw - ends.xy, ahead = (length(run) > 1e-6 ? normalize(run) : vec2(1.0, 0.0)) * (style.x + 0.52);
    vec2 place = (gl_VertexID & 2) == 0 ? ends.xy - ahead : ends.zw + ahead;
    place += ((gl_VertexID & 1) == 0 ? 1.0 : -1.0) * vec2(-ahead.y, ahead.x);
    gl_Position = vec4(2.0 * (place - corner) / target_size - 1.0, 0.0, 1.0);
}
