// Draws the marks that feedback.vert left as points, to be counted by additive blending.

uniform vec2 bins;

in vec4 mark;
flat out vec4 hit;

void main() {
    bool is_mark = gl_VertexID % (MARKS + 2) >= 2 && mark.x >= 0.0;  // Each walker's own two vectors come first.
    gl_Position = vec4(is_mark ? 2.0 * (floor(mark.xy) + 0.5) / bins - 1.0 : vec2(-2.0), 0.0, 1.0);
    hit = vec4(1.0, mark.zw, 0.0);
}
