#include "terrazzo/render/gpu/vulkan/pipelines.h"

#include <fmt/format.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <random>
#include <sstream>
#include <utility>

#include "terrazzo/core/stopwatch.h"

namespace terrazzo::gpu {
namespace {

namespace fs = std::filesystem;

// Empty if the user has no folder for caches.
fs::path cacheFileFor(const VkPhysicalDeviceProperties& device) {
  const char* caches = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const bool hasOwn = caches != nullptr && *caches != '\0';
  if (!hasOwn && home == nullptr) return {};
  const std::string name = fmt::format("pipelines-{:04x}-{:04x}.bin", device.vendorID, device.deviceID);
  return (hasOwn ? fs::path(caches) : fs::path(home) / ".cache") / "terrazzo" / name;
}

// The file starts with this. A driver checks that a cache is its own, but may crash on one that is damaged.
std::string checksumOf(std::string_view data) { return fmt::format("{:016x}", std::hash<std::string_view>()(data)); }

std::string readCache(const fs::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  const std::string whole = std::move(content).str();
  const std::string data = whole.substr(std::min(whole.size(), checksumOf("").size()));
  return whole.starts_with(checksumOf(data)) ? data : "";
}

// Other processes may read or write it at the same time.
void writeCache(const fs::path& path, std::string_view data) {
  std::error_code ignored;
  fs::create_directories(path.parent_path(), ignored);
  const fs::path draft = fs::path(path).concat(fmt::format(".{:08x}", std::random_device()()));
  if (std::ofstream(draft, std::ios::binary) << checksumOf(data) << data << std::flush)
    fs::rename(draft, path, ignored);
  fs::remove(draft, ignored);
}

}  // namespace

Pipelines::Pipelines(const Context& context)
    : context_(context), cacheFile_(cacheFileFor(context.physical().properties)) {
  const std::string known = readCache(cacheFile_);
  cache_ = {context, vkCreatePipelineCache, vkDestroyPipelineCache,
            VkPipelineCacheCreateInfo{.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                      .initialDataSize = known.size(),
                                      .pInitialData = known.data()}};
  const VkDescriptorSetLayoutBinding uniforms{0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT};
  uniformsLayout_ = {
      context, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
      VkDescriptorSetLayoutCreateInfo{
          .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1, .pBindings = &uniforms}};
  const VkPushConstantRange call{VK_SHADER_STAGE_COMPUTE_BIT, 0, kMostCallBytes};
  layout_ = {context, vkCreatePipelineLayout, vkDestroyPipelineLayout,
             VkPipelineLayoutCreateInfo{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .setLayoutCount = 1,
                                        .pSetLayouts = &*uniformsLayout_,
                                        .pushConstantRangeCount = 1,
                                        .pPushConstantRanges = &call}};
}

VkPipeline Pipelines::get(const Kernel& kernel, uint32_t features) {
  const std::pair key(kernel.name, features & kernel.features);
  const std::scoped_lock lock(mutex_);
  auto found = pipelines_.find(key);
  if (found == pipelines_.end()) {
    Stopwatch stopwatch;
    found = pipelines_.emplace(key, compile(kernel, key.second)).first;
    compileSeconds_ += stopwatch.lap() / 1000;
  }
  return *found->second;
}

Owned<VkPipeline> Pipelines::compile(const Kernel& kernel, uint32_t features) const {
  const std::span<const uint32_t> code = kernel.codeOf(kernel.name);
  const Owned<VkShaderModule> shader(
      context_, vkCreateShaderModule, vkDestroyShaderModule,
      VkShaderModuleCreateInfo{
          .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()});

  // In the order of their ids in glsl/kernel.glsl.
  const uint32_t threads = kernel.threads == Kernel::Threads::Usual    ? usualThreads()
                           : kernel.threads == Kernel::Threads::Square ? 256
                                                                       : lanes();
  const std::array<uint32_t, 4> constants{threads, threads, lanes(), features};
  std::array<VkSpecializationMapEntry, constants.size()> entries{};
  for (uint32_t id = 0; id < entries.size(); ++id) entries[id] = {id, id * uint32_t{sizeof id}, sizeof id};
  const VkSpecializationInfo specialization{entries.size(), entries.data(), sizeof constants, constants.data()};

  VkPipelineShaderStageCreateInfo stage{.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                        .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                        .module = *shader,
                                        .pName = "main",
                                        .pSpecializationInfo = &specialization};
  const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo pinned{
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, lanes()};
  // A square does not use its subgroups, and may have more of them than a device can pin.
  if (context_.physical().pinsSubgroupSize && kernel.threads != Kernel::Threads::Square) {
    stage.pNext = &pinned;
    stage.flags = VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT;
  }
  const auto create = [&](VkDevice device, const auto* info, const VkAllocationCallbacks* callbacks, VkPipeline* made) {
    return vkCreateComputePipelines(device, *cache_, 1, info, callbacks, made);
  };
  return {context_, create, vkDestroyPipeline,
          VkComputePipelineCreateInfo{
              .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage, .layout = *layout_}};
}

void Pipelines::save() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(saved_, pipelines_.size()) == pipelines_.size() || cacheFile_.empty()) return;
  size_t size = 0;
  context_.check(vkGetPipelineCacheData(context_.device(), *cache_, &size, nullptr));
  std::string data(size, '\0');
  context_.check(vkGetPipelineCacheData(context_.device(), *cache_, &size, data.data()));
  writeCache(cacheFile_, std::string_view(data).substr(0, size));
}

}  // namespace terrazzo::gpu
