// Copies light, to be added to a sum.

uniform sampler2D source_light;

out vec4 light;

void main() { light = texelFetch(source_light, ivec2(gl_FragCoord.xy), 0); }
