// Adds one critical orbit's outcome to those of the others: the earliest to finish, and how many never did.

uniform isampler2D so_far;
uniform isampler2D latest;
uniform int orbits_so_far;

out ivec4 combined;

void main() {
    ivec4 old = texelFetch(so_far, ivec2(gl_FragCoord.xy), 0), fresh = texelFetch(latest, ivec2(gl_FragCoord.xy), 0);
    float bounded = old.x < 0 ? float(orbits_so_far) : floor(intBitsToFloat(old.y) / 4.0);
    float old_fraction = mod(intBitsToFloat(old.y), 4.0), new_fraction = intBitsToFloat(fresh.y);
    bool sooner = fresh.x >= 0 && (old.x < 0 || fresh.x < old.x || fresh.x == old.x && new_fraction < old_fraction);
    combined = sooner || orbits_so_far == 0 ? fresh : old;
    if (orbits_so_far > 0 && combined.x >= 0) {
        combined.y = floatBitsToInt((sooner ? new_fraction : old_fraction) + 4.0 * (bounded + float(fresh.x < 0)));
    }
}
