// Walkers in a compute shader, counted with atomic adds.
//
// A software renderer gives each of its threads a run of work groups. A copy of the bins for each
// run keeps the cores from fighting over cache lines.

#include "orbit/walk.glsl"

layout(local_size_x = 64) in;

struct Walker {
    vec4 place;
    uvec4 mind;
};

layout(std430, binding = 0) buffer Walkers { Walker walkers[]; };
layout(std430, binding = 1) buffer Bins { uint counts[]; };

uniform int plotted_steps;
uniform uint copies;

void main() {
    uint walker = gl_GlobalInvocationID.x;
    begin_pass(walker, walkers[walker].place, walkers[walker].mind);
    ivec2 size = ivec2(bins);
    int first_bin = int(gl_WorkGroupID.x * copies / gl_NumWorkGroups.x) * size.x * size.y;
    for (int count = 0; count < plotted_steps; count++) {
        vec4 mark = next_mark();
        if (mark.x >= 0.0) {
            int bin = CHANNELS * (first_bin + int(mark.y) * size.x + int(mark.x));
            atomicAdd(counts[bin], 1u);
#if CHANNELS > 1
            atomicAdd(counts[bin + 1], uint(int(255.0 * mark.z + 0.5)));
#endif
#if CHANNELS > 2
            atomicAdd(counts[bin + 2], uint(int(255.0 * mark.w + 0.5)));
#endif
        }
    }
    walkers[walker] = Walker(saved_place(), saved_mind());
}
