// Lays a rectangle of a texture on the screen as a parallelogram, one for each instance.

in vec2 corner;  // In clip space, like the two edges.
in vec2 across;
in vec2 down;
in vec4 patch_of_texture;  // Origin and size.

out vec2 place;

void main() {
    vec2 along = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(corner + along.x * across + along.y * down, 0.0, 1.0);
    place = patch_of_texture.xy + along * patch_of_texture.zw;
}
