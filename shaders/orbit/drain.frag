// Adds the fresh hits to the totals.

#include "orbit/bins.glsl"

out uvec4 total;

void main() {
    Bin bin = gather(ivec2(gl_FragCoord.xy));
    total = uvec4(bin.hits, floatBitsToUint(bin.means));
}
