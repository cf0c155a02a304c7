// Walkers in a compute shader, counted with atomic adds.
//
// A software renderer gives each of its threads a run of work groups. A copy of the bins for each
// run keeps the cores from fighting over cache lines. A CPU waits out each atomic add's cache
// miss in turn, so to PREFETCH, a bin is read one step before it is added to.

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

void count_mark(int bin, vec4 mark) {
    if (mark.x < 0.0) return;
    atomicAdd(counts[bin], 1u);
#if CHANNELS > 1
    atomicAdd(counts[bin + 1], uint(int(255.0 * mark.z + 0.5)));
#endif
#if CHANNELS > 2
    atomicAdd(counts[bin + 2], uint(int(255.0 * mark.w + 0.5)));
#endif
}

void main() {
    uint walker = gl_GlobalInvocationID.x;
    begin_pass(walker, walkers[walker].place, walkers[walker].mind);
    ivec2 size = ivec2(bins);
    int first_bin = int(gl_WorkGroupID.x * copies / gl_NumWorkGroups.x) * size.x * size.y;
    vec4 mark = vec4(-1.0);
    int bin = 0;
    uint fetched = 0u;
    for (int count = 0; count < plotted_steps; count++) {
        vec4 next = next_mark();
        count_mark(bin, mark);
        mark = next;
        ivec2 at = ivec2(max(mark.xy, 0.0));
        bin = CHANNELS * (first_bin + at.y * size.x + at.x);
#if PREFETCH
        fetched ^= counts[bin];
#endif
    }
    count_mark(bin, mark);
    // Storing `fetched` keeps the compiler from dropping the reads.
    walkers[walker] = Walker(saved_place(), uvec4(saved_mind().xyz, fetched));
}
