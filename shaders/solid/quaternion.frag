// Marches a ray to a slice of the Julia set of q² + c, in strides that a distance estimate allows.
// The same estimate gives the normal, soft shadows and ambient occlusion.

#include "common/palette.glsl"

uniform vec4 c;
uniform int iterations;
uniform float slice;
uniform float bailout;
uniform float radius;  // Of a sphere that holds the set.
uniform mat3 front;  // These take (column, row, 1) to two points on a ray.
uniform mat3 back;
uniform vec2 corner;  // Of the target, in the picture, with this layer's jitter.
uniform float near;  // A ray has hit when it comes this close.
uniform vec3 sun;
uniform float density;
uniform float offset;
uniform vec3 background;

layout(location = 0) out vec4 light;
layout(location = 1) out float depth;

float nearest;  // How near the last orbit came to the origin, squared.

float gap(vec3 point) {
    vec4 q = vec4(point, slice);
    float norm = dot(q, q), slope = 1.0;
    nearest = 4.0;
    for (int n = 0; n < iterations && norm <= bailout * bailout; n++) {
        slope *= 4.0 * norm;
        q = vec4(2.0 * q.x * q.x - norm, 2.0 * q.x * q.yzw) + c;
        norm = dot(q, q);
        nearest = min(nearest, norm);
    }
    return norm > bailout * bailout ? 0.25 * log(norm) * sqrt(norm / max(slope, 1e-30)) : 0.0;
}

vec3 shade(vec3 point, vec3 ray) {
    vec3 normal = -1e-12 * ray;
    for (int index = 0; index < 4; index++) {
        vec3 tip = 2.0 * vec3((index + 3) >> 1 & 1, index >> 1, index & 1) - 1.0;  // Of a tetrahedron.
        normal += tip * gap(point + near * (tip - ray));
    }
    normal = normalize(normal);

    float shine = 1.0, along = 0.02, openness = 0.0;
    for (int count = 0; count < SHADOW_STEPS && along < 2.0 && shine > 0.0; count++) {
        float room = gap(point + 2.0 * near * normal + along * sun);
        shine = min(shine, 14.0 * room / along);
        along += clamp(room, 0.015, 0.3);
    }
    for (int index = 0; index < 3; index++) {
        float height = index == 0 ? 0.02 : index == 1 ? 0.07 : 0.2;
        openness += min(gap(point + height * normal) / (0.4 * height), 1.0) / 3.0;
    }

    gap(point);
    vec3 colour = look_up(offset + 0.22 + 0.56 * density * sqrt(nearest));
    float facing = max(dot(normal, sun), 0.0) * shine;
    float diffuse = facing * (0.5 + 0.5 * openness) + openness * openness * (0.2 + 0.1 * normal.z) + 0.01;
    return min(colour * diffuse + 0.5 * facing * pow(max(dot(normal, normalize(sun - ray)), 1e-6), 40.0), 1.0);
}

void main() {
    vec3 place = vec3(gl_FragCoord.xy + corner, 1.0), start = front * place, ray = normalize(back * place - start);
    float middle = -dot(start, ray), half_chord = sqrt(max(radius * radius - dot(start, start) + middle * middle, 0.0));
    float travelled = middle - half_chord, end = middle + half_chord;
    for (int count = 0; count < STEPS && travelled < end; count++) {
        float room = gap(start + travelled * ray);
        if (room <= near) break;
        travelled += min(room, 0.2);
    }
    light = travelled < end ? vec4(shade(start + travelled * ray, ray), 1.0) : vec4(background, 0.0);
    depth = travelled - middle;
}
