// A disc with a soft rim.

in vec4 colour;
out vec4 painted;

void main() { painted = vec4(colour.rgb, colour.a * (1.0 - smoothstep(0.3, 0.5, length(gl_PointCoord - 0.5)))); }
