// What lets an iteration stop and go on in a later pass.
//
// A sample's state is STATE_TEXELS texels, read from one set of textures and written to the
// other. The first holds the step count and the number of the pass that is to continue it. A
// finished sample names no pass, so later passes discard it and leave its outcome untouched.

uniform usampler2D state[STATE_TEXELS];
uniform uint this_pass;
uniform bool first_pass;
uniform int steps;  // How many this pass may take.
uniform int limit;
uniform vec2 middle;  // Where on the grid the view's centre lies.

flat in ivec2 shift;

layout(location = 0) out ivec4 outcome;
layout(location = 1) out uvec4 next_state[STATE_TEXELS];

#define SAVED(texel) texelFetch(state[texel], ivec2(gl_FragCoord.xy), 0)

// Columns and rows from the view's centre to this sample.
vec2 place_on_grid() { return vec2(ivec2(gl_FragCoord.xy) + shift) - middle; }

uint next_pass(bool running) { return running ? this_pass + 1u : 0u; }
