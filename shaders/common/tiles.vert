// Covers one rectangle of the target for each instance. Its fragments find
// their counterparts in the source at gl_FragCoord + shift.

uniform vec2 target_size;

in ivec2 target;
in ivec2 source;
in ivec2 extent;

flat out ivec2 shift;

void main() {
    ivec2 corner = target + extent * ivec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(2.0 * vec2(corner) / target_size - 1.0, 0.0, 1.0);
    shift = source - target;
}
