// Marks finished samples in the depth buffer, so that later passes skip them before any shading.

uniform usampler2D header;

void main() {
    if (texelFetch(header, ivec2(gl_FragCoord.xy), 0).x != 0u) discard;
}
