// Adds a triangle's colour, or the copier's IMAGE, or takes it away.

uniform sampler2D image;
uniform float weight;

in vec2 in_image;
flat in vec4 paint;

out vec4 added;

void main() { added = weight * paint.a * (IMAGE != 0 ? texture(image, in_image) : vec4(paint.rgb, 1.0)); }
