// A fixed amount of arithmetic, for timing doubles against floats.

#include "common/maths.glsl"
#include "common/real.glsl"

out vec4 result;

void main() {
    real2 z = real2(0), c = real2(gl_FragCoord.xy) / real(4096);
    for (int n = 0; n < 1000; n++) z = real2(z.x * z.x - z.y * z.y, real(2) * z.x * z.y) + c;
    result = vec4(vec2(z), 0.0, 1.0);
}
