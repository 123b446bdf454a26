// The optimizer's step on one group of Gaussians, and their packing for the renderer.
#pragma once

#include "terrazzo/render/cpu/gradients.h"
#include "terrazzo/render/cpu/packed_gaussians.h"
#include "terrazzo/train/lane_table.h"

namespace terrazzo::train::gaussian {

// The lengths of Adam's steps.
struct Rates {
  float moveByDepth;  // times its depth; the two are added
  float moveBySize;   // times its deviation along each axis
  float grow;
  float turn;
  float fade;
  float color;
  float sh;
  int shDegree;  // the highest that is learned so far
  float minLogScale;
  float maxLogScale;
  bool onlyBroad;  // those that are about a pixel in size do not learn, and none gains a score
};

// Only the lanes that showed change. The group is packed again.
void update(const cpu::GaussianGradient& gradient, const Rates& rates, LaneTable& table, cpu::PackedGaussians& packed);

// Gives the same bits as update() leaves.
void pack(const LaneTable& table, size_t group, cpu::PackedGaussians& packed);

}  // namespace terrazzo::train::gaussian
