#include "terrazzo/render/gpu/vulkan/commands.h"

#include <chrono>
#include <thread>

namespace terrazzo::gpu {

Commands::Commands(Context& context, Pipelines& pipelines)
    : context_(context),
      pipelines_(pipelines),
      pool_(context, vkCreateCommandPool, vkDestroyCommandPool,
            VkCommandPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .queueFamilyIndex = context.physical().queueFamily}),
      fence_(context, vkCreateFence, vkDestroyFence, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}) {
  const VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = *pool_, .commandBufferCount = 1};
  context.check(vkAllocateCommandBuffers(context.device(), &info, &buffer_));
}

Commands::~Commands() {
  if (running_) vkWaitForFences(context_.device(), 1, &*fence_, VK_TRUE, UINT64_MAX);
}

void Commands::begin(size_t passes) {
  context_.check(vkResetCommandPool(context_.device(), *pool_, 0));
  held_.clear();
  marks_ = 0;
  const auto sets = static_cast<uint32_t>(passes);
  if (passes > roomForPasses_) {
    const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, sets};
    descriptors_ = {context_, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                    VkDescriptorPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                               .maxSets = sets,
                                               .poolSizeCount = 1,
                                               .pPoolSizes = &size}};
    clock_ = {context_, vkCreateQueryPool, vkDestroyQueryPool,
              VkQueryPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                    .queryType = VK_QUERY_TYPE_TIMESTAMP,
                                    .queryCount = sets * uint32_t{kMarksPerPass}}};
    roomForPasses_ = passes;
  }
  const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  context_.check(vkBeginCommandBuffer(buffer_, &info));
  if (passes > 0) {
    context_.check(vkResetDescriptorPool(context_.device(), *descriptors_, 0));
    vkCmdResetQueryPool(buffer_, *clock_, 0, sets * kMarksPerPass);
  }
  barrier(Barrier::All);
}

void Commands::copy(const Memory& from, const Memory& to) {
  hold(from.owner);
  hold(to.owner);
  const VkBufferCopy region{from.offset, to.offset, from.size};
  if (from.size > 0) vkCmdCopyBuffer(handle(), from.buffer, to.buffer, 1, &region);
}

void Commands::fill(const Memory& memory, uint32_t word) {
  hold(memory.owner);
  if (memory.size > 0) vkCmdFillBuffer(handle(), memory.buffer, memory.offset, memory.size, word);
}

void Commands::setUniforms(const Memory& memory) {
  hold(memory.owner);
  const VkDescriptorSetLayout layout = pipelines_.uniformsLayout();
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, *descriptors_, 1,
                                         &layout};
  VkDescriptorSet set = VK_NULL_HANDLE;
  context_.check(vkAllocateDescriptorSets(context_.device(), &info, &set));
  const VkDescriptorBufferInfo range{memory.buffer, memory.offset, memory.size};
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .dstSet = set,
                                   .descriptorCount = 1,
                                   .descriptorType = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                                   .pBufferInfo = &range};
  vkUpdateDescriptorSets(context_.device(), 1, &write, 0, nullptr);
  vkCmdBindDescriptorSets(buffer_, VK_PIPELINE_BIND_POINT_COMPUTE, pipelines_.layout(), 0, 1, &set, 0, nullptr);
}

void Commands::bind(const Kernel& kernel, uint32_t features, std::span<const std::byte> call) {
  vkCmdBindPipeline(buffer_, VK_PIPELINE_BIND_POINT_COMPUTE, pipelines_.get(kernel, features));
  if (call.empty()) return;
  vkCmdPushConstants(buffer_, pipelines_.layout(), VK_SHADER_STAGE_COMPUTE_BIT, 0, static_cast<uint32_t>(call.size()),
                     call.data());
}

void Commands::dispatch(const Kernel& kernel, uint32_t features, std::span<const std::byte> call,
                        const glm::uvec3& workgroups) {
  bind(kernel, features, call);
  vkCmdDispatch(handle(), workgroups.x, workgroups.y, workgroups.z);
}

void Commands::dispatch(const Kernel& kernel, uint32_t features, std::span<const std::byte> call,
                        const Memory& counter) {
  bind(kernel, features, call);
  vkCmdDispatchIndirect(handle(), counter.buffer, counter.offset);
}

VkCommandBuffer Commands::handle() {
  if (!pending_) return buffer_;
  const Barrier kind = *pending_;
  pending_.reset();
  VkPipelineStageFlags before = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  VkPipelineStageFlags after = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT;
  VkAccessFlags written = VK_ACCESS_SHADER_WRITE_BIT;
  VkAccessFlags used = VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_SHADER_WRITE_BIT;
  if (kind != Barrier::Shaders) {
    after |= VK_PIPELINE_STAGE_DRAW_INDIRECT_BIT;
    used |= VK_ACCESS_INDIRECT_COMMAND_READ_BIT;
  }
  if (kind == Barrier::All) {
    before = after |= VK_PIPELINE_STAGE_TRANSFER_BIT;
    written |= VK_ACCESS_TRANSFER_WRITE_BIT;
    used |= VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_UNIFORM_READ_BIT;
  }
  waitFor(before, written, after, used);
  return buffer_;
}

void Commands::acquire(const Memory& memory) {
  transfer(memory, VK_QUEUE_FAMILY_EXTERNAL, context_.physical().queueFamily);
}

void Commands::release(const Memory& memory) {
  transfer(memory, context_.physical().queueFamily, VK_QUEUE_FAMILY_EXTERNAL);
}

void Commands::transfer(const Memory& memory, uint32_t fromFamily, uint32_t toFamily) {
  constexpr VkPipelineStageFlags kStages = VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
  hold(memory.owner);
  const VkBufferMemoryBarrier ownership{.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                        .srcQueueFamilyIndex = fromFamily,
                                        .dstQueueFamilyIndex = toFamily,
                                        .buffer = memory.buffer,
                                        .offset = memory.offset,
                                        .size = memory.size};
  if (memory.size > 0) vkCmdPipelineBarrier(handle(), kStages, kStages, 0, 0, nullptr, 1, &ownership, 0, nullptr);
}

void Commands::waitFor(VkPipelineStageFlags before, VkAccessFlags written, VkPipelineStageFlags after,
                       VkAccessFlags used) {
  const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, written, used};
  vkCmdPipelineBarrier(buffer_, before, after, 0, 1, &memory, 0, nullptr, 0, nullptr);
}

size_t Commands::mark() {
  if (context_.physical().timestampBits > 0)
    vkCmdWriteTimestamp(buffer_, VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT, *clock_, marks_);
  return marks_++;
}

// A barrier that is still pending is left out, since the next commands begin with one of the widest kind.
void Commands::submit(const VkSubmitInfo& semaphores) {
  waitFor(VK_PIPELINE_STAGE_TRANSFER_BIT, VK_ACCESS_TRANSFER_WRITE_BIT, VK_PIPELINE_STAGE_HOST_BIT,
          VK_ACCESS_HOST_READ_BIT);
  context_.check(vkEndCommandBuffer(buffer_));
  context_.check(vkResetFences(context_.device(), 1, &*fence_));
  context_.submit(buffer_, *fence_, semaphores);
  running_ = true;
}

bool Commands::isDone() const { return !running_ || vkGetFenceStatus(context_.device(), *fence_) != VK_NOT_READY; }

void Commands::wait() {
  // To be woken by the driver takes a good part of a short frame. A software device needs the core itself.
  constexpr std::chrono::milliseconds kLongestSpin(2);
  if (running_) {
    const auto deadline = std::chrono::steady_clock::now() + kLongestSpin;
    const bool spins = context_.physical().info.kind != GpuInfo::Kind::Software;
    while (spins && !isDone() && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
    running_ = false;
    context_.check(vkWaitForFences(context_.device(), 1, &*fence_, VK_TRUE, UINT64_MAX));
  }
  held_.clear();
  throwIfInvalid();
}

std::vector<double> Commands::markedTimes() const {
  const PhysicalDevice& physical = context_.physical();
  std::vector<double> times(marks_);
  if (marks_ == 0 || physical.timestampBits == 0) return times;
  std::vector<uint64_t> ticks(marks_);
  context_.check(vkGetQueryPoolResults(context_.device(), *clock_, 0, marks_, marks_ * sizeof(uint64_t), ticks.data(),
                                       sizeof(uint64_t), VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
  const uint64_t mask = UINT64_MAX >> (64 - physical.timestampBits);
  for (size_t i = 0; i < times.size(); ++i)
    times[i] = static_cast<double>((ticks[i] - ticks[0]) & mask) * physical.properties.limits.timestampPeriod * 1e-6;
  return times;
}

}  // namespace terrazzo::gpu
