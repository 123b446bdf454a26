#include "terrazzo/render/gpu/vulkan/engine_device.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "terrazzo/render/backend/device.h"

namespace terrazzo::gpu {
namespace {

// Returns a struct of zeros if the chain has none of that type.
template <class Features>
Features chained(const VkDeviceCreateInfo& info, VkStructureType type) {
  for (const auto* each = static_cast<const VkBaseInStructure*>(info.pNext); each != nullptr; each = each->pNext) {
    if (each->sType == type) return *reinterpret_cast<const Features*>(each);
  }
  return {};
}

// A feature may be enabled in the struct of its extension, or in that of the version which took it in.
void requireEnabled(const EngineDevice& engine, const PhysicalDevice& physical) {
  const VkDeviceCreateInfo& info = *engine.createInfo;
  const auto of12 =
      chained<VkPhysicalDeviceVulkan12Features>(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  const auto of13 =
      chained<VkPhysicalDeviceVulkan13Features>(info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  const auto addresses = chained<VkPhysicalDeviceBufferDeviceAddressFeatures>(
      info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES);
  const auto scalars = chained<VkPhysicalDeviceScalarBlockLayoutFeatures>(
      info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SCALAR_BLOCK_LAYOUT_FEATURES);
  const auto sizes = chained<VkPhysicalDeviceSubgroupSizeControlFeatures>(
      info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES);

  std::vector<std::string_view> missing;
  if ((of12.bufferDeviceAddress | addresses.bufferDeviceAddress) == 0) missing.emplace_back("bufferDeviceAddress");
  if ((of12.scalarBlockLayout | scalars.scalarBlockLayout) == 0) missing.emplace_back("scalarBlockLayout");
  if (physical.pinsSubgroupSize) {
    if ((of13.subgroupSizeControl | sizes.subgroupSizeControl) == 0) missing.emplace_back("subgroupSizeControl");
    if ((of13.computeFullSubgroups | sizes.computeFullSubgroups) == 0) missing.emplace_back("computeFullSubgroups");
    const std::string_view extension = VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME;
    const std::span enabled(info.ppEnabledExtensionNames, info.enabledExtensionCount);
    if (std::min(engine.apiVersion, physical.properties.apiVersion) < VK_API_VERSION_1_3 &&
        std::find(enabled.begin(), enabled.end(), extension) == enabled.end())
      missing.push_back(extension);
  }
  if (!missing.empty()) throw Error(fmt::format("the device was created without {}", fmt::join(missing, ", ")));
  const std::span queues(info.pQueueCreateInfos, info.queueCreateInfoCount);
  if (std::ranges::find(queues, engine.queueFamily, &VkDeviceQueueCreateInfo::queueFamilyIndex) == queues.end())
    throw Error(fmt::format("the device was created with no queue of family {}", engine.queueFamily));
}

}  // namespace

PhysicalDevice usableDevice(VkPhysicalDevice handle) {
  if (!loadGlobalFunctions()) throw DeviceError("the system's Vulkan loader is not installed");
  PhysicalDevice physical = describeDevice(handle);
  if (!physical.info.problem.empty())
    throw DeviceError(fmt::format("{} cannot be used: {}", physical.info.name, physical.info.problem));
  return physical;
}

PhysicalDevice usableDevice(const EngineDevice& engine) {
  if (engine.apiVersion < EngineRenderer::kApiVersion) {
    throw Error(fmt::format("the instance is for Vulkan {}.{}; it must be for 1.2 or later",
                            VK_API_VERSION_MAJOR(engine.apiVersion), VK_API_VERSION_MINOR(engine.apiVersion)));
  }
  PhysicalDevice physical = usableDevice(engine.physical);
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical.handle, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical.handle, &count, families.data());
  if (engine.queueFamily >= count || (EngineRenderer::kQueueFlags & ~families[engine.queueFamily].queueFlags) != 0) {
    throw Error(
        fmt::format("{} has no queue family {} for both graphics and compute", physical.info.name, engine.queueFamily));
  }
  physical.queueFamily = engine.queueFamily;
  physical.timestampBits = families[engine.queueFamily].timestampValidBits;
  if (engine.createInfo != nullptr) requireEnabled(engine, physical);
  return physical;
}

}  // namespace terrazzo::gpu
