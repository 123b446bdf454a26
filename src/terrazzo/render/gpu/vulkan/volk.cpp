// volk opens the Vulkan loader at run time, so the program starts on a machine that has none.
#include <volk.c>
