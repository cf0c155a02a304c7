// From linear light to the values a screen expects.

vec3 to_srgb(vec3 light) {
    light = clamp(light, 0.0, 1.0);
    vec3 curve = 1.055 * pow(max(light, 1e-6), vec3(1.0 / 2.4)) - 0.055;
    return mix(curve, light * 12.92, lessThanEqual(light, vec3(0.0031308)));
}
