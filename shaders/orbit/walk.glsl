// One walker: how it starts, steps and is plotted.
//
// It steps by a formula, by a TABLE of affine maps, or not at all: then it REPLAYs random points of
// orbits traced on the CPU. With CHECKPOINTS it starts on such an orbit and walks a short stretch.

#include "common/maths.glsl"
#include "common/real.glsl"

uniform bool restarting;
uniform uint first_life;  // Numbers the lives that begin in this pass.
uniform uint seed;
uniform int hidden_steps;
uniform int hide;  // Steps to hide after a start.
uniform int life;  // And further steps after an escape: a diagram's lost column stays empty.
uniform vec3 start;
uniform vec3 spread;
uniform vec3 inverse_bailout;
uniform float kick;
uniform uint strands;  // If not 0, walkers this far apart are twins, plotted at different places along each step.
uniform uint lap;
uniform vec2 parameters[PARAMETERS];

uniform sampler2D table;  // A row for each map: its matrix, then a threshold and an alias for picking it.
uniform int map_count;
uniform int relative;
uniform float hole;

uniform sampler2D pool;  // Traced points; the tint is 2 more at the end of an orbit.
uniform uint pool_size;
uniform uint stretch;
uniform float joined;  // 1 to draw the lines between them.

uniform vec3 origin;
uniform mat4 projection;
uniform vec2 corner;  // Of the bins, in the whole picture.
uniform vec2 bins;
uniform float dot_radius;
uniform vec3 tint_corner;
uniform vec2 tint_range;

vec3 p, previous, spare_start;
float shade, along;
uint state;
int wait, last_map;
bool moved = true;

uint mixed(uint x) {
    x = (x ^ (x >> 16)) * 0x7feb352du;
    x = (x ^ (x >> 15)) * 0x846ca68bu;
    return x ^ (x >> 16);
}

uint random_bits() { return mixed(state += 0x9e3779b9u); }

float random() { return float(int(random_bits() >> 8)) / 16777216.0; }

vec3 random_offset() { return 2.0 * vec3(random(), random(), random()) - 1.0; }

vec4 traced(uint index) { return texelFetch(pool, ivec2(index % 4096u, index / 4096u), 0); }

void step_once() {
    previous = p;
    float rand = random();
#if REPLAY
    uint index = random_bits() % pool_size;
    vec4 here = traced(index);
    vec3 onward = traced((index + 1u) % pool_size).xyz - here.xyz;
    p = here.xyz + (here.w < 2.0 ? joined * rand : 0.0) * onward;
    previous = p - onward;
    shade = mod(here.w, 2.0);
#elif TABLE
    // Walker's alias method: one of equal columns, then one of its two maps.
    int column = min(int(rand * float(map_count)), map_count - 1);
    vec2 choice = texelFetch(table, ivec2(3, column), 0).xy;
    int map = (rand * float(map_count) - float(column) < choice.x ? column : int(choice.y)) + relative * last_map;
    map -= map >= map_count ? map_count : 0;
    vec4 q = vec4(p, 1.0);
    vec3 image = vec3(dot(texelFetch(table, ivec2(0, map), 0), q), dot(texelFetch(table, ivec2(1, map), 0), q), 0.0);
#if SOLID
    image.z = dot(texelFetch(table, ivec2(2, map), 0), q);
#endif
    moved = dot(image.xy, image.xy) >= hole * hole;
    p = moved ? image : p;
    last_map = moved ? map : last_map;
    shade = moved ? 0.5 * (shade + float(map) / float(max(map_count - 1, 1))) : shade;
#else
    #include <step>
#endif
    wait = max(wait - 1, 0);
#if !REPLAY
    float reach = dot(p * inverse_bailout, p * inverse_bailout);
    if (floatBitsToUint(reach) > floatBitsToUint(1.0)) {  // As bits, a NaN is larger too.
        p = spare_start;
        wait = hide + life + 1;
    }
#endif
}

void begin_pass(uint walker, vec4 place, uvec4 mind) {
    p = place.xyz;
    shade = place.w;
    state = mind.x;
    wait = int(mind.y);
    last_map = int(mind.z);
    if (restarting) {
        uint number = first_life + (strands > 0u ? walker % strands : walker);
        state = mixed(number ^ mixed(seed));
        wait = last_map = 0;
#if CHECKPOINTS
        uint stretches = (pool_size + stretch - 1u) / stretch, circuit = number / stretches;
        vec4 checkpoint = traced((number % stretches * stretch + circuit * 7u) % pool_size);
        p = checkpoint.xyz + (circuit == 0u ? 0.0 : kick) * sign(spread) * random_offset();
        shade = mod(checkpoint.w, 2.0);
#else
        // An additive recurrence spreads starts more evenly than chance would.
        uvec3 turns = uvec3(number + seed) * uvec3(0xc13fa9a9u, 0x91e10da5u, 0x9e3779b9u);
        p = start + spread * (vec3(turns >> 8) / 8388608.0 - 1.0);
        shade = 0.5;
        wait = REPLAY != 0 ? 0 : hide + 1;
#endif
    } else {
        // A lone float orbit soon falls into a cycle; a few units in the last place set it free.
        p += 3e-7 * (abs(p) + 0.01) * sign(spread) * random_offset();
    }
    along = float((lap + walker / max(strands, 1u)) * 0x9e3779b9u >> 8) / 16777216.0;
    spare_start = start + spread * random_offset();
    for (int count = 0; count < hidden_steps; count++) step_once();
}

vec4 saved_place() { return vec4(p, shade); }

uvec4 saved_mind() { return uvec4(state, wait, last_map, 0u); }

// Takes a step. Gives its column and row (negative if it is not to be counted), tint and nearness.
vec4 next_mark() {
    step_once();
    vec3 shown = p;
    float rand = float(int(mixed(~state) >> 8)) / 16777216.0;
    #include <plot>
#if STRANDS
    shown = mix(shown, previous, along);
#endif
    vec4 seen = projection * vec4(shown - origin, 1.0);
    vec2 place = seen.xy;
#if SOLID
    place = seen.w > 0.01 ? place / seen.w : vec2(-1e9);
#endif
#if DOTS
    float turn = 2.0 * PI * random();
    place += dot_radius * sqrt(random()) * vec2(cos(turn), sin(turn));
#endif
    #include <tint>
    place = floor(place) - corner;
    // As bits, negatives and NaNs are too large. A NaN that passed would be counted outside the buffer.
    bool counted = moved && wait == 0 && all(lessThan(floatBitsToUint(place), floatBitsToUint(bins)));
    return vec4(counted ? place : vec2(-1.0), clamp(vec2(tint, seen.z), 0.0, 1.0));
}
