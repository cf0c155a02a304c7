// Walkers advanced by transform feedback. Each leaves its next few marks for splat.vert to draw.

#include "orbit/walk.glsl"

uniform int plotted_steps;

in vec4 place;
in uvec4 mind;

out vec4 next_place;
flat out uvec4 next_mind;
out vec4 marks[MARKS];

void main() {
    begin_pass(uint(gl_VertexID), place, mind);
    for (int count = 0; count < MARKS; count++) marks[count] = count < plotted_steps ? next_mark() : vec4(-1.0);
    next_place = saved_place();
    next_mind = saved_mind();
    gl_Position = vec4(0.0);
}
