// Projects land whose light is already known.

uniform vec3 origin;
uniform mat4 projection;
uniform vec2 corner;  // Of the target, in the picture, with this layer's jitter.
uniform vec2 target_size;

in vec3 point;
in vec2 surface;  // Height above the water, and light.

out vec3 ground;  // Those two, and nearness.

void main() {
    vec4 seen = projection * vec4(point - origin, 1.0);
    vec2 place = 2.0 * (seen.xy - corner * seen.w) / target_size - seen.w;
    gl_Position = vec4(place, 0.1 * (0.5 - seen.z), seen.w);
    ground = vec3(surface, seen.z);
}
