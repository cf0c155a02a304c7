// A bin's hits are in two places. Fresh ones are in 32-bit counters (ATOMIC) or floats, which would
// wrap or stall in time. Before that they are DRAINED into a texel of a 64-bit count and two means.

#if ATOMIC
layout(std430, binding = 1) readonly buffer Bins { uint counts[]; };
uniform ivec2 bins;
#else
uniform sampler2D fresh;
#endif
uniform usampler2D totals;

struct Bin {
    uvec2 hits;  // The low word, then the high.
    vec2 means;  // Tint and nearness.
};

float count_of(Bin bin) { return float(bin.hits.x) + 4294967296.0 * float(bin.hits.y); }

Bin gather(ivec2 at) {
    Bin bin = Bin(uvec2(0u), vec2(0.0));
#if DRAINED
    uvec4 total = texelFetch(totals, at, 0);
    bin = Bin(total.xy, uintBitsToFloat(total.zw));
#endif
    uint hits = 0u;
    vec2 sums = vec2(0.0);
#if ATOMIC
    for (int copy = 0; copy < COPIES; copy++) {
        int first = CHANNELS * ((copy * bins.y + at.y) * bins.x + at.x);
        hits += counts[first];
        for (int channel = 1; channel < CHANNELS; channel++) sums[channel - 1] += float(counts[first + channel]) / 255.0;
    }
#else
    vec3 added = texelFetch(fresh, at, 0).xyz;
    hits = uint(added.x);
    sums = added.yz;
#endif
    bin.hits += uvec2(hits, bin.hits.x + hits < hits ? 1u : 0u);
    bin.means += (sums - float(hits) * bin.means) / max(count_of(bin), 1.0);
    return bin;
}
