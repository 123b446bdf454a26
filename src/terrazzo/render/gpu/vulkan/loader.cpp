#include "terrazzo/render/gpu/vulkan/loader.h"

#include <dlfcn.h>

#include <cassert>

namespace terrazzo::gpu {
namespace {

PFN_vkGetInstanceProcAddr findFunction = nullptr;

}  // namespace

#define TERRAZZO_LOAD(name) name = reinterpret_cast<PFN_##name>(findFunction(instance, #name));

bool loadGlobalFunctions() {
  void* library = dlopen(TERRAZZO_VULKAN_LOADER, RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) return false;
  findFunction = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vkGetInstanceProcAddr"));
  if (findFunction == nullptr) return false;
  VkInstance instance = VK_NULL_HANDLE;
  TERRAZZO_GLOBAL_VULKAN_FUNCTIONS(TERRAZZO_LOAD)
  return true;
}

void loadInstanceFunctions(VkInstance instance) {
  assert(findFunction != nullptr);
  TERRAZZO_INSTANCE_VULKAN_FUNCTIONS(TERRAZZO_LOAD)
}

#undef TERRAZZO_LOAD

}  // namespace terrazzo::gpu
