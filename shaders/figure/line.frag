// Covers a pixel by its distance from the line, which gives smooth edges and round joins.

uniform vec2 corner;

flat in vec4 ends;
flat in vec4 pen;

out vec4 light;

void main() {
    vec2 offset = gl_FragCoord.xy + corner - ends.xy, run = ends.zw - ends.xy;
    float along = clamp(dot(offset, run) / max(dot(run, run), 1e-12), 0.0, 1.0);
    light = vec4(pen.rgb, 1.0) * clamp(pen.a + 0.5 - length(offset - along * run), 0.0, 1.0);
}
