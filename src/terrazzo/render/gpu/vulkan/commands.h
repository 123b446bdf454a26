// Work for the device. Code outside this folder needs no other part of Vulkan.
#pragma once

#include <optional>

#include "terrazzo/render/gpu/vulkan/memory.h"
#include "terrazzo/render/gpu/vulkan/pipelines.h"

namespace terrazzo::gpu {

// What waits at a barrier for all that came before. The wider kinds cost more.
enum class Barrier {
  Shaders,     // shaders wait for shaders
  Dispatches,  // so do the sizes of dispatches
  All,         // copies too, on both sides
};

// A cycle is begin(), the commands, submit() and wait(). One thread uses it at a time.
class Commands {
 public:
  Commands(Context& context, Pipelines& pipelines);
  Commands(const Commands&) = delete;
  Commands& operator=(const Commands&) = delete;
  ~Commands();

  // Each of `passes` may set the uniforms once and take kMarksPerPass marks. The commands follow all earlier ones.
  void begin(size_t passes = 0);
  static constexpr size_t kMarksPerPass = 10;

  // Keeps something alive until wait() has returned.
  void hold(std::shared_ptr<const void> owner) { held_.push_back(std::move(owner)); }

  void holdAllOf(const Commands& other) { held_.insert(held_.end(), other.held_.begin(), other.held_.end()); }

  // These hold their memory. A copy takes all of `from`.
  void copy(const Memory& from, const Memory& to);
  void fill(const Memory& memory, uint32_t word);
  void setUniforms(const Memory& memory);

  // `call` is the kernel's push constants. The last takes its size from a Counter on the device.
  void dispatch(const Kernel& kernel, uint32_t features, std::span<const std::byte> call, const glm::uvec3& workgroups);
  void dispatch(const Kernel& kernel, uint32_t features, std::span<const std::byte> call, const uvec2& workgroups) {
    dispatch(kernel, features, call, glm::uvec3(workgroups, 1));
  }
  void dispatch(const Kernel& kernel, uint32_t features, std::span<const std::byte> call, const Memory& counter);

  // Barriers with no command between them become one, of the widest kind.
  void barrier(Barrier kind) { pending_ = std::max(pending_.value_or(kind), kind); }

  // These take exported memory from another API such as CUDA, and hand it back. What is only written need not be taken.
  void acquire(const Memory& memory);
  void release(const Memory& memory);

  // Notes the time at which the commands so far have ended. Returns its place in markedTimes().
  size_t mark();

  // Returns the buffer for the next command, after recording the barrier that it must wait at. The rest of this folder
  // records its own commands through it.
  VkCommandBuffer handle();

  void submit(const VkSubmitInfo& semaphores = {VK_STRUCTURE_TYPE_SUBMIT_INFO});
  bool isDone() const;
  void wait();

  // In milliseconds from the first mark, after wait(). They are 0 on a device without a clock.
  std::vector<double> markedTimes() const;

 private:
  void bind(const Kernel& kernel, uint32_t features, std::span<const std::byte> call);
  void transfer(const Memory& memory, uint32_t fromFamily, uint32_t toFamily);
  void waitFor(VkPipelineStageFlags before, VkAccessFlags written, VkPipelineStageFlags after, VkAccessFlags used);

  Context& context_;
  Pipelines& pipelines_;
  Owned<VkCommandPool> pool_;
  VkCommandBuffer buffer_ = VK_NULL_HANDLE;
  Owned<VkFence> fence_;
  Owned<VkDescriptorPool> descriptors_;
  Owned<VkQueryPool> clock_;
  size_t roomForPasses_ = 0;
  uint32_t marks_ = 0;
  std::optional<Barrier> pending_;
  bool running_ = false;
  std::vector<std::shared_ptr<const void>> held_;
};

}  // namespace terrazzo::gpu
