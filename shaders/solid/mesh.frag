// Land is coloured by its height, from the palette's first half, and water by its depth.

#include "common/palette.glsl"

uniform float density;
uniform float offset;
uniform bool has_water;
uniform float radius;

in vec3 ground;

layout(location = 0) out vec4 light;
layout(location = 1) out float depth;

void main() {
    vec3 land = look_up(offset + density * (0.1 + 0.4 * ground.x));
    vec3 water = vec3(0.004, 0.03, 0.13) + vec3(0.05, 0.33, 0.35) * exp(5.0 * min(ground.x, 0.0));
    light = vec4(min((has_water && ground.x < 0.0 ? water : land) * ground.y, 1.0), 1.0);
    depth = (1.0 - 2.0 * ground.z) * radius;
}
