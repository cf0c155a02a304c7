// Moves raw samples from one texture to another.

uniform isampler2D samples;

flat in ivec2 shift;
out ivec4 copy;

void main() { copy = texelFetch(samples, ivec2(gl_FragCoord.xy) + shift, 0); }
