#include "terrazzo/render/gpu/vulkan/instance.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "terrazzo/core/error.h"

namespace terrazzo::gpu {
namespace {

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";

std::atomic<bool> foundInvalid = false;

VKAPI_ATTR VkBool32 VKAPI_CALL reportInvalid(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                             VkDebugUtilsMessageTypeFlagsEXT /*type*/,
                                             const VkDebugUtilsMessengerCallbackDataEXT* message, void* /*user*/) {
  fmt::print(stderr, "Vulkan validation: {}\n", message->pMessage);
  foundInvalid = true;
  return VK_FALSE;
}

// Vulkan's way with lists: one call for the count, and one for the items.
template <class Item, class Enumerate>
std::vector<Item> enumerated(const Enumerate& enumerate) {
  uint32_t count = 0;
  enumerate(&count, nullptr);
  std::vector<Item> items(count);
  enumerate(&count, items.data());
  items.resize(count);
  return items;
}

bool offers(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
  return std::ranges::any_of(extensions, [&](const auto& extension) { return name == extension.extensionName; });
}

GpuInfo::Kind kindOf(VkPhysicalDeviceType type) {
  if (type == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU) return GpuInfo::Kind::Discrete;
  if (type == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU) return GpuInfo::Kind::Integrated;
  return type == VK_PHYSICAL_DEVICE_TYPE_CPU ? GpuInfo::Kind::Software : GpuInfo::Kind::Virtual;
}

bool findQueue(PhysicalDevice& device) {
  const auto families = enumerated<VkQueueFamilyProperties>([&](auto* count, VkQueueFamilyProperties* items) {
    vkGetPhysicalDeviceQueueFamilyProperties(device.handle, count, items);
  });
  const auto found = std::ranges::find_if(
      families, [](const auto& family) { return (family.queueFlags & VK_QUEUE_COMPUTE_BIT) != 0; });
  if (found == families.end()) return false;
  device.queueFamily = static_cast<uint32_t>(found - families.begin());
  device.timestampBits = found->timestampValidBits;
  return true;
}

// Fills in what only Vulkan 1.2 tells. Returns what the device lacks, or null.
const char* examine(PhysicalDevice& device) {
  constexpr uint32_t kBestSubgroupSize = 32;  // a block of the blend has as many pixels
  constexpr VkSubgroupFeatureFlags kOperations = VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                                 VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT;
  constexpr uint64_t kLargestOffset = uint64_t{1} << 32;  // shaders index with 32 bits
  constexpr uint32_t kApple = 0x106B;
  if (device.properties.apiVersion < VK_API_VERSION_1_2) return "its driver is older than Vulkan 1.2";

  const auto extensions = enumerated<VkExtensionProperties>([&](auto* count, VkExtensionProperties* items) {
    vkEnumerateDeviceExtensionProperties(device.handle, nullptr, count, items);
  });
  const bool hasSizeControl = offers(extensions, VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME);
  device.isPortabilitySubset = offers(extensions, "VK_KHR_portability_subset");
  device.exportsMemory = offers(extensions, VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME);

  VkPhysicalDeviceSubgroupSizeControlProperties sizes{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_PROPERTIES};
  VkPhysicalDeviceVulkan12Properties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES,
                                            hasSizeControl ? &sizes : nullptr};
  VkPhysicalDeviceVulkan11Properties basics{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &driver};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &basics};
  vkGetPhysicalDeviceProperties2(device.handle, &properties);
  VkPhysicalDeviceSubgroupSizeControlFeatures control{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES};
  VkPhysicalDeviceVulkan12Features has{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                       hasSizeControl ? &control : nullptr};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &has};
  vkGetPhysicalDeviceFeatures2(device.handle, &features);

  device.pinsSubgroupSize = control.subgroupSizeControl != 0 && control.computeFullSubgroups != 0 &&
                            (sizes.requiredSubgroupSizeStages & VK_SHADER_STAGE_COMPUTE_BIT) != 0;
  const uint32_t lanes = device.pinsSubgroupSize
                             ? std::clamp(kBestSubgroupSize, sizes.minSubgroupSize, sizes.maxSubgroupSize)
                             : basics.subgroupSize;
  device.info.subgroupSize = static_cast<int>(lanes);
  device.info.driver = fmt::format("{} {}", &driver.driverName[0], &driver.driverInfo[0]);
  std::ranges::copy(basics.deviceUUID, device.uuid.begin());
  device.largestBuffer = std::min(basics.maxMemoryAllocationSize, kLargestOffset);

  const VkPhysicalDeviceLimits& limits = device.properties.limits;
  if (has.bufferDeviceAddress == 0) return "it lacks buffer device addresses";
  if (has.scalarBlockLayout == 0) return "it lacks the scalar block layout";
  if ((basics.subgroupSupportedOperations & kOperations) != kOperations || lanes < 4)
    return "it lacks subgroup operations";
  // Apple's own GPUs report a range of sizes, but always run compute kernels with 32 lanes.
  if (!device.pinsSubgroupSize && sizes.minSubgroupSize != sizes.maxSubgroupSize &&
      device.properties.vendorID != kApple)
    return "the size of its subgroups varies and cannot be set";
  if (limits.maxComputeWorkGroupInvocations < 256 || limits.maxComputeWorkGroupSize[0] < 256 ||
      limits.maxComputeSharedMemorySize < 32768) {
    return "it lacks workgroups of 256 threads with 32 kB of shared memory";
  }
  return findQueue(device) ? nullptr : "it has no compute queue";
}

}  // namespace

PhysicalDevice describeDevice(VkPhysicalDevice handle) {
  PhysicalDevice device{handle};
  vkGetPhysicalDeviceProperties(handle, &device.properties);
  vkGetPhysicalDeviceMemoryProperties(handle, &device.memory);
  device.info.name = device.properties.deviceName;
  device.info.kind = kindOf(device.properties.deviceType);
  for (uint32_t heap = 0; heap < device.memory.memoryHeapCount; ++heap) {
    if ((device.memory.memoryHeaps[heap].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT) != 0)
      device.info.memoryBytes = std::max(device.info.memoryBytes, device.memory.memoryHeaps[heap].size);
  }
  if (const char* problem = examine(device)) device.info.problem = problem;
  return device;
}

namespace {

VulkanInstance createInstance() {
  if (!loadGlobalFunctions()) return {.problem = "the Vulkan loader is not installed (libvulkan1 on Debian)"};
  uint32_t version = VK_API_VERSION_1_0;
  if (vkEnumerateInstanceVersion != nullptr) vkEnumerateInstanceVersion(&version);
  if (version < VK_API_VERSION_1_2) return {.problem = "the Vulkan loader is older than 1.2"};

  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = "Terrazzo", .apiVersion = VK_API_VERSION_1_2};
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  std::vector<const char*> extensions;
  const auto offered = enumerated<VkExtensionProperties>(
      [](auto* count, VkExtensionProperties* items) { vkEnumerateInstanceExtensionProperties(nullptr, count, items); });
  if (offers(offered, VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
    extensions.push_back(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME);
    info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
  }
  const bool validates = std::getenv("TERRAZZO_VALIDATE_VULKAN") != nullptr;
  const VkValidationFeatureEnableEXT synchronization = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  const VkValidationFeaturesEXT checks{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1, &synchronization};
  if (validates) {
    extensions.insert(extensions.end(), {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME});
    info.pNext = &checks;
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &kValidationLayer;
  }
  info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  info.ppEnabledExtensionNames = extensions.data();

  VulkanInstance instance;
  if (const VkResult result = vkCreateInstance(&info, nullptr, &instance.handle); result != VK_SUCCESS)
    return {.problem = describe(result)};
  loadInstanceFunctions(instance.handle);
  if (validates) {
    const VkDebugUtilsMessengerCreateInfoEXT listener{
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = reportInvalid};
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    vkCreateDebugUtilsMessengerEXT(instance.handle, &listener, nullptr, &messenger);
  }
  const auto handles = enumerated<VkPhysicalDevice>([&](auto* count, VkPhysicalDevice* items) {
    if (vkEnumeratePhysicalDevices(instance.handle, count, items) < 0) *count = 0;
  });
  for (VkPhysicalDevice handle : handles) instance.devices.push_back(describeDevice(handle));
  if (handles.empty()) instance.problem = "no Vulkan driver has found a device";
  return instance;
}

}  // namespace

const VulkanInstance& vulkanInstance() {
  // A driver may be unloaded before the destructors of statics run, so this one has none.
  static const VulkanInstance* const kInstance = new VulkanInstance(createInstance());
  return *kInstance;
}

void throwIfInvalid() {
  if (foundInvalid) throw Error("Vulkan's validation layer has found a fault");
}

std::string describe(VkResult result) {
  switch (result) {
    case VK_ERROR_INCOMPATIBLE_DRIVER:
      return "no Vulkan driver is installed";
    case VK_ERROR_LAYER_NOT_PRESENT:
      return "TERRAZZO_VALIDATE_VULKAN is set, but the validation layer is not installed";
    case VK_ERROR_OUT_OF_HOST_MEMORY:
      return "the driver is out of memory";
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
      return "the GPU is out of memory";
    case VK_ERROR_DEVICE_LOST:
      return "the GPU was lost, as happens when its driver resets it";
    case VK_ERROR_INITIALIZATION_FAILED:
      return "the Vulkan driver could not start";
    default:
      return fmt::format("the Vulkan driver failed with error {}", static_cast<int>(result));
  }
}

}  // namespace terrazzo::gpu
