"""OpenGL: the device, the shaders and the engines that run on them."""
