#include "terrazzo/c/vulkan_target.h"

#include "terrazzo/c/target.h"

namespace terrazzo::c {
namespace {

using DepthKind = EngineTarget::DepthKind;
static_assert(DepthKind{TERRAZZO_DEPTH_LINEAR} == DepthKind::Linear &&
              DepthKind{TERRAZZO_DEPTH_STANDARD} == DepthKind::Standard &&
              DepthKind{TERRAZZO_DEPTH_REVERSED} == DepthKind::Reversed);

EngineImage imageOf(const TerrazzoVulkanImage& given) {
  return {given.image, given.format, given.usage, given.layout, given.final_layout, given.array_layer};
}

}  // namespace

TerrazzoVulkanNeeds needsOf(VkPhysicalDevice physical) {
  const VkBool32 pins = EngineRenderer::needsSubgroupSizeControl(physical) ? VK_TRUE : VK_FALSE;
  return {.api_version = EngineRenderer::kApiVersion,
          .queue_flags = EngineRenderer::kQueueFlags,
          .buffer_device_address = VK_TRUE,
          .scalar_block_layout = VK_TRUE,
          .subgroup_size_control = pins,
          .compute_full_subgroups = pins};
}

EngineTarget engineTargetOf(const TerrazzoVulkanTarget& target, const TerrazzoCamera& camera) {
  validateSize(target.width, target.height);
  if (target.depth.image != VK_NULL_HANDLE) validateDepthKind(target.depth_kind, camera);
  return {.color = imageOf(target.color),
          .depth = imageOf(target.depth),
          .depthKind = static_cast<DepthKind>(target.depth_kind),
          .farPlane = camera.far_plane,
          .writesDepth = target.write_depth != 0,
          .isBottomUp = target.bottom_up != 0,
          .wait = {target.wait.semaphore, target.wait.value},
          .signal = {target.signal.semaphore, target.signal.value}};
}

}  // namespace terrazzo::c
