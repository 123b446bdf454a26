// Packs anchors for culling, as groups of sixteen neighbours. Their rows of features stay in the model.
#pragma once

#include "terrazzo/model/anchors.h"
#include "terrazzo/render/prepared/groups.h"

namespace terrazzo {

struct AnchorGroup {
  Vec3Lanes position;
  FloatLanes reach;  // the radius around the anchor that contains its splats in any view
  FloatLanes level;  // infinite in a lane without an anchor
  IntLanes anchor;
};

struct PackedAnchors {
  // `anchors` must last as long as this is drawn.
  explicit PackedAnchors(const Anchors& anchors);
  // Packs anchors whose rows will change, as in training. The bounds then have no higher levels.
  PackedAnchors(const Anchors& anchors, std::span<const uint32_t> order);

  // After rows have changed, call measureLane() for each changed anchor, from any thread, and then encloseGroups().
  void measureLane(size_t group, size_t lane);
  void encloseGroups();

  const Anchors* model;
  std::vector<AnchorGroup> groups;
  std::vector<Vec4> centers;  // a sphere around each group's positions
  GroupBounds bounds;
  bool hidesBackdrop = false;  // if true, level 0 is left out
};

}  // namespace terrazzo
