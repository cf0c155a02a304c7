// One hit, with its tint and nearness.

flat in vec4 hit;
out vec4 added;

void main() { added = hit; }
