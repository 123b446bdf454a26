#include "terrazzo/render/prepared/packed_binding.h"

#include <algorithm>
#include <utility>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

void sortUnique(std::vector<uint32_t>& values) {
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
}

// Rounds the weights to fixed point. Each carries the rounding error of those before it, so that the sum is exactly 1.
void roundWeights(std::vector<Influence>& influences) {
  double sum = 0;
  double taken = 0;
  for (Influence& influence : influences) {
    sum += influence.weight;
    const double upTo =
        &influence == &influences.back()
            ? 1
            : std::min(1.0, std::round(sum * PackedBinding::kWholeWeight) / PackedBinding::kWholeWeight);
    influence.weight = static_cast<float>(upTo - std::exchange(taken, upTo));
  }
}

// Returns the longest offset.
float addGroup(const Binding& binding, std::span<const uint32_t> members, PackedBinding::Block& block,
               Vec3Lanes& offsets) {
  static thread_local std::array<std::vector<Influence>, kLanes> influences;
  std::vector<uint32_t> vertices;
  float longest = 0;
  offsets = {};
  for (size_t lane = 0; lane < members.size(); ++lane) {
    binding.findInfluences(members[lane], influences[lane]);
    roundWeights(influences[lane]);
    for (const Influence& influence : influences[lane]) vertices.push_back(influence.vertex);
    const Vec3 offset = binding.offsetOf(members[lane], influences[lane]);
    for (int axis = 0; axis < 3; ++axis) offsets[axis][lane] = offset[axis];
    longest = std::max(longest, glm::length(offset));
  }
  sortUnique(vertices);
  const size_t first = block.vertices.size();
  block.vertices.insert(block.vertices.end(), vertices.begin(), vertices.end());
  block.weights.resize(block.vertices.size());
  block.firstTerm.push_back(block.vertices.size());
  for (size_t lane = 0; lane < members.size(); ++lane) {
    for (const auto& [vertex, weight] : influences[lane]) {
      const size_t term = first + (std::ranges::lower_bound(vertices, vertex) - vertices.begin());
      block.weights[term][lane] = static_cast<uint16_t>(weight * PackedBinding::kWholeWeight);
    }
  }
  return longest;
}

}  // namespace

PackedBinding::PackedBinding(const Binding& binding, const PackedSplats& packed)
    : blocks(groupsFor(packed.bounds.size())), offsets(packed.bounds.size()) {
  parallelTasks(blocks.size(), [&](size_t index, int) {
    Block& block = blocks[index];
    block.firstTerm.push_back(0);
    for (size_t group = index * kLanes; group < std::min((index + 1) * kLanes, packed.bounds.size()); ++group) {
      const float longest = addGroup(binding, packed.membersOf(group), block, offsets[group]);
      block.reach = std::max(block.reach, longest + packed.bounds.spheres()[index].radius[group % kLanes]);
    }
    block.weights.shrink_to_fit();
    block.allVertices = block.vertices;
    sortUnique(block.allVertices);
    block.allVertices.shrink_to_fit();
  });
}

}  // namespace terrazzo
