// Uploads splats, anchors and bindings, from the same packed groups that the CPU reads.
#include <fmt/format.h>

#include <bit>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/gpu/upload/kinds.h"
#include "terrazzo/render/prepared/packed_binding.h"

namespace terrazzo::gpu {
namespace {

using Plane = std::array<glm::uvec4, kGroupSize>;

std::array<Vec4, kShapePlanes> shapeOf(const GaussianGroup& group, int lane) {
  return {Vec4(inLane(group.position, lane), group.log2Opacity[lane]),
          Vec4(group.xx[lane], group.yx[lane], group.yy[lane], group.zx[lane]),
          Vec4(group.zy[lane], group.zz[lane], 0, 0)};
}

std::array<Vec4, kShapePlanes> shapeOf(const TriangleSplatGroup& group, int lane) {
  return {Vec4(inLane(group.position, lane), group.log2Opacity[lane]),
          Vec4(inLane(group.first, lane), group.sigma[lane]), Vec4(inLane(group.second, lane), 0)};
}

void fillPlanes(const PackedSplats& packed, size_t group, std::span<Plane> planes) {
  const std::span<const uint32_t> members = packed.membersOf(group);
  const ShortLanes* sh = packed.shOf(group);
  std::ranges::fill(planes, Plane{});
  for (int lane = 0; lane < kLanes; ++lane) {
    const auto shape = packed.shape == SplatShape::Gaussian ? shapeOf(packed.gaussians[group], lane)
                                                            : shapeOf(packed.triangles[group], lane);
    for (size_t plane = 0; plane < kShapePlanes; ++plane) planes[plane][lane] = glm::floatBitsToUint(shape[plane]);
    if (lane < std::ssize(members)) planes[kShapePlanes - 1][lane].w = members[lane];
    for (uint nth = 0; nth < packed.shPerGroup(); ++nth) {
      const auto word = static_cast<int>(nth % kHalvesPerPlane / 2);
      planes[kShapePlanes + nth / kHalvesPerPlane][lane][word] |= uint{sh[nth][lane]} << nth % 2 * 16;
    }
  }
}

}  // namespace

void uploadSplats(const PackedSplats& packed, Arrays& arrays, Gpu& gpu, ResidentModel& model) {
  const size_t each = kShapePlanes + (packed.shPerGroup() + kHalvesPerPlane - 1) / kHalvesPerPlane;
  Buffer<Plane> planes(model.groups * each);
  parallelRanges(model.groups, kSplatsPerTask / kLanes, [&](size_t begin, size_t end) {
    for (size_t group = begin; group < end; ++group) fillPlanes(packed, group, {&planes[group * each], each});
  });
  model.shDegree = packed.shDegree;
  model.splats.planesPerGroup = static_cast<uint>(each);
  model.splats.isTriangle = packed.shape == SplatShape::TriangleSplat;
  model.splats.antialiased = packed.antialiased;
  arrays.add(std::span(planes.data(), model.groups * each), model.splats.planes);
  model.memory = gpu.upload(arrays, fmt::format("a model of {} splats", model.primitives));
}

void uploadAnchors(const PackedAnchors& packed, Arrays& arrays, Gpu& gpu, ResidentModel& model) {
  const Anchors& anchors = *packed.model;
  std::vector<AnchorSlot> slots;
  slots.reserve(packed.groups.size() * kLanes);
  for (const AnchorGroup& group : packed.groups) {
    for (int lane = 0; lane < kLanes; ++lane) {
      // A level that never shows, in place of infinity.
      const float level = std::min(group.level[lane], std::numeric_limits<float>::max());
      slots.push_back({inLane(group.position, lane), group.reach[lane], level, static_cast<uint>(group.anchor[lane])});
    }
  }
  model.primitives = anchors.size() * anchors.splatsEach;
  model.splats.antialiased = anchors.antialiased;
  model.anchors.rowLength = static_cast<uint>(anchors.rowLength());
  model.anchors.splatsEach = anchors.splatsEach;
  arrays.add(slots, model.anchors.slots);
  arrays.add(anchors.rows, model.anchors.rows);
  arrays.add(anchors.weights, model.anchors.weights);
  model.memory = gpu.upload(arrays, fmt::format("a model of {} anchors", anchors.size()));
}

ResidentBinding uploadBinding(const Binding& binding, const PackedSplats& packed, Gpu& gpu) {
  const PackedBinding own(binding, packed);
  std::vector<uint32_t> firstTerms{0};
  std::vector<uint32_t> vertices;
  std::vector<ShortLanes> weights;
  for (const PackedBinding::Block& block : own.blocks) {
    for (const uint32_t end : std::span(block.firstTerm).subspan(1))
      firstTerms.push_back(static_cast<uint32_t>(vertices.size()) + end);
    vertices.insert(vertices.end(), block.vertices.begin(), block.vertices.end());
    weights.insert(weights.end(), block.weights.begin(), block.weights.end());
  }
  ResidentBinding resident;
  Arrays arrays;
  arrays.add(firstTerms, resident.data.firstTerms);
  arrays.add(vertices, resident.data.vertices);
  arrays.add(weights, resident.data.weights);
  arrays.add(std::span(own.offsets.data(), packed.bounds.size()), resident.data.offsets);
  resident.memory = gpu.upload(arrays, fmt::format("the binding of {} splats", packed.fileIndices.size()));
  return resident;
}

}  // namespace terrazzo::gpu
