#include "terrazzo/render/gpu/vulkan/loader.h"

#include <dlfcn.h>

#include <cassert>

namespace terrazzo::gpu {
namespace {

PFN_vkGetInstanceProcAddr findFunction = nullptr;

bool openLoader() {
  void* library = dlopen(TERRAZZO_VULKAN_LOADER, RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) return false;
  findFunction = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vkGetInstanceProcAddr"));
  if (findFunction == nullptr) return false;
#define TERRAZZO_LOAD(name) name = reinterpret_cast<PFN_##name>(dlsym(library, #name));
  TERRAZZO_GLOBAL_VULKAN_FUNCTIONS(TERRAZZO_LOAD)
  TERRAZZO_INSTANCE_VULKAN_FUNCTIONS(TERRAZZO_LOAD)
#undef TERRAZZO_LOAD
  return true;
}

}  // namespace

bool loadGlobalFunctions() {
  static const bool kLoaded = openLoader();
  return kLoaded;
}

void loadInstanceFunctions(VkInstance instance) {
  assert(findFunction != nullptr);
#define TERRAZZO_LOAD(name) \
  if ((name) == nullptr) (name) = reinterpret_cast<PFN_##name>(findFunction(instance, #name));
  TERRAZZO_INSTANCE_VULKAN_FUNCTIONS(TERRAZZO_LOAD)
#undef TERRAZZO_LOAD
}

}  // namespace terrazzo::gpu
