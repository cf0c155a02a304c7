// When an orbit is finished: it has ESCAPEd in one of several ways, overflowed, or CONVERGEd.

uniform real bailout;
uniform real tolerance;
uniform real2 goal;  // What it converges to, if CONVERGE is 2; otherwise to its own last point.

const float NOWHERE = 1e30;

real size_of(real2 z) { return ESCAPE == 1 ? z.x : ESCAPE == 2 ? -z.x : ESCAPE == 3 ? abs(z.y) : real(0); }

real2 gap_of(real2 z, real2 last) { return z - (CONVERGE == 2 ? goal : last); }

bool converged(real2 z, real2 last) {
    real2 gap = gap_of(z, last);
    // Far out, a step can vanish in rounding.
    return CONVERGE != 0 && dot(gap, gap) < tolerance * tolerance && floatBitsToUint(float(dot(z, z))) < floatBitsToUint(1e12);
}

// It may pass a NaN, which `running` does not.
bool within(real2 z, real2 last) {
    return (ESCAPE == 0 ? z.x * z.x + z.y * z.y <= bailout * bailout : size_of(z) <= bailout) && !converged(z, last);
}

bool running(real2 z, real2 last) { return within(z, last) && finite(float(z.x + z.y)); }
