// Floats with an exponent of their own. A vec2 is mantissa · 2^exponent; a vec4 is two, as a complex number.

const float ZERO_EXPONENT = -1e9;

float power_of_two(float exponent) { return intBitsToFloat((int(clamp(exponent, -127.0, 127.0)) + 127) << 23); }

// With the mantissa between 1/2 and 1.
vec2 normalised(vec2 x) {
    int bits = floatBitsToInt(x.x), biased = (bits >> 23) & 255;
    vec2 tidy = vec2(intBitsToFloat(bits & ~(255 << 23) | (126 << 23)), x.y + float(biased - 126));
    return biased == 0 ? vec2(0.0, ZERO_EXPONENT) : tidy;
}

vec2 wide(float x) { return normalised(vec2(x, 0.0)); }
vec4 wide(vec2 z, float exponent) { return vec4(normalised(vec2(z.x, exponent)), normalised(vec2(z.y, exponent))); }
float narrow(vec2 x) { return x.x * power_of_two(x.y); }
vec2 narrow(vec4 z) { return vec2(narrow(z.xy), narrow(z.zw)); }

// The log2 of a bound on a complex number's parts.
float octave(vec4 z) { return max(z.y, z.w); }

vec2 wide_neg(vec2 x) { return vec2(-x.x, x.y); }
vec2 wide_abs(vec2 x) { return vec2(abs(x.x), x.y); }
vec2 wide_sign(vec2 x) { return wide(sign(x.x)); }
vec2 wide_mul(vec2 a, vec2 b) { return vec2(a.x * b.x, a.y + b.y); }
vec2 wide_div(vec2 a, vec2 b) { return a.x == 0.0 ? a : normalised(vec2(a.x / b.x, a.y - b.y)); }

vec2 wide_add(vec2 a, vec2 b) {
    float top = max(a.y, b.y);
    return normalised(vec2(a.x * power_of_two(a.y - top) + b.x * power_of_two(b.y - top), top));
}

vec2 wide_sub(vec2 a, vec2 b) { return wide_add(a, wide_neg(b)); }
vec4 wide_add(vec4 a, vec4 b) { return vec4(wide_add(a.xy, b.xy), wide_add(a.zw, b.zw)); }

vec2 wide_sqrt(vec2 x) {
    float halved = floor(x.y / 2.0);
    return vec2(sqrt(x.x * (1.0 + x.y - 2.0 * halved)), halved);
}

// The perturbed forms use these only where their arguments are not small.
vec2 wide_exp(vec2 x) { return wide(exp(narrow(x))); }
vec2 wide_sin(vec2 x) { return wide(sin(narrow(x))); }
vec2 wide_cos(vec2 x) { return wide(cos(narrow(x))); }
vec2 wide_sinh(vec2 x) { return wide(sinh(narrow(x))); }
vec2 wide_cosh(vec2 x) { return wide(cosh(narrow(x))); }

// A complex number's parts in units of 2^exponent.
vec2 in_units(vec4 z, float exponent) { return narrow(z - vec4(0.0, exponent, 0.0, exponent)); }

// A·z + B·c, for matrices given as their columns, and their two exponents.
vec4 combined(vec4 a, vec4 z, vec4 b, vec4 c, vec2 exponents) {
    float top = max(exponents.x + octave(z), exponents.y + octave(c));
    return wide(mat2(a) * in_units(z, top - exponents.x) + mat2(b) * in_units(c, top - exponents.y), top);
}
