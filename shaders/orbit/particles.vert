// Round points for particles and their trails.

uniform vec2 screen;

in vec3 place;  // Column, row and diameter, in pixels.
in vec4 tint;

out vec4 colour;

void main() {
    gl_Position = vec4((2.0 * place.xy / screen - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    gl_PointSize = place.z;
    colour = tint;
}
