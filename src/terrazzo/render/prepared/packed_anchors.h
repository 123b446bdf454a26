// Anchors as culling reads them: neighbours in groups of sixteen. Their rows stay in the model.
#pragma once

#include "terrazzo/model/anchors.h"
#include "terrazzo/render/prepared/groups.h"

namespace terrazzo {

struct AnchorGroup {
  Vec3Lanes position;
  FloatLanes reach;  // no splat of the anchor shows farther from it, in any view
  FloatLanes level;  // infinite in a lane without an anchor
  IntLanes anchor;
};

struct PackedAnchors {
  // `anchors` must last as long as this is drawn.
  explicit PackedAnchors(const Anchors& anchors);
  // For rows that will change.
  PackedAnchors(const Anchors& anchors, std::span<const uint32_t> order);

  // For when rows have changed: the first for each of them, from any thread, and then the second.
  void measureLane(size_t group, size_t lane);
  void encloseGroups();

  const Anchors* model;
  std::vector<AnchorGroup> groups;
  std::vector<Vec4> centers;  // of each group, a ball around its positions
  GroupBounds bounds;
};

}  // namespace terrazzo
