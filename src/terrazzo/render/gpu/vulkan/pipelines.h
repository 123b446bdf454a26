// Compiles kernels when they are first used, and keeps the driver's results on disk for the next process.
#pragma once

#include <filesystem>
#include <map>
#include <span>

#include "terrazzo/render/gpu/vulkan/context.h"

namespace terrazzo::gpu {

// The build generates this from the shaders. The result is empty for an unknown name.
std::span<const uint32_t> spirvOf(std::string_view name);

struct Kernel {
  enum class Threads {
    Usual,  // see Pipelines::usualThreads()
    OneSubgroup,
    Square,  // 16 x 16
  };

  std::string_view name;  // of its file NAME.comp
  uint32_t features = 0;  // those that it asks about, such as kWithCurvedLens
  Threads threads = Threads::Usual;
  decltype(&spirvOf) codeOf = spirvOf;  // a benchmark has kernels of its own
};

// Any thread may use it. All kernels have one layout: a uniform buffer and push constants.
class Pipelines {
 public:
  static constexpr uint32_t kMostCallBytes = 128;

  explicit Pipelines(const Context& context);

  VkPipeline get(const Kernel& kernel, uint32_t features);

  // Writes the cache if anything was compiled since the last call. A folder that cannot be written costs only time.
  void save();

  // Returns how long all compiling has taken so far.
  double compileSeconds() const { return compileSeconds_; }

  VkPipelineLayout layout() const { return *layout_; }
  VkDescriptorSetLayout uniformsLayout() const { return *uniformsLayout_; }

  uint32_t lanes() const { return context_.physical().info.subgroupSize; }

  // At most eight subgroups, so that the sort's counts for each fit shared memory.
  uint32_t usualThreads() const { return std::min(256U, 8 * lanes()); }

 private:
  Owned<VkPipeline> compile(const Kernel& kernel, uint32_t features) const;

  const Context& context_;
  std::filesystem::path cacheFile_;
  Owned<VkPipelineCache> cache_;
  Owned<VkDescriptorSetLayout> uniformsLayout_;
  Owned<VkPipelineLayout> layout_;

  std::mutex mutex_;
  std::map<std::pair<std::string_view, uint32_t>, Owned<VkPipeline>> pipelines_;
  size_t saved_ = 0;
  std::atomic<double> compileSeconds_ = 0;
};

}  // namespace terrazzo::gpu
