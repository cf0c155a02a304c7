// Functions that GLSL lacks, leaves undefined at zero, or lets overflow.

const float PI = 3.14159265358979;

// By the bits, because a compiler may assume that comparisons never meet a NaN.
bool finite(float x) { return (floatBitsToUint(x) & 0x7f800000u) != 0x7f800000u; }

float angle(float x, float y) { return y == 0.0 ? (x < 0.0 ? PI : 0.0) : atan(y, x); }

float not_a_number() { return uintBitsToFloat(0x7fc00000u); }

float logarithm(float x) { return x > 0.0 ? log(x) : x == 0.0 ? -1e30 : not_a_number(); }

float root(float x) { return x < 0.0 ? not_a_number() : sqrt(x); }

float bounded_tanh(float x) { return tanh(clamp(x, -20.0, 20.0)); }

// The length of a vector whose square would leave the range of a float.
float magnitude(vec2 v) {
    float largest = max(abs(v.x), abs(v.y));
    return !finite(v.x + v.y) ? 1e38 : largest < 1e-37 ? 0.0 : min(largest * length(v / largest), 1e38);
}
