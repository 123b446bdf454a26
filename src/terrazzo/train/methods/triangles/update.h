// The optimizer's step on one group of triangles, and their packing for the renderer.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/prepared/packed_splats.h"
#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::triangle {

struct Lesson {
  splat::Rates rates;
  float soften;  // the length of Adam's step in log sigma
  float minLogSigma;
  float maxLogSigma;
  float byOpacity;  // the gradients of the loss over each opacity, and over each inverse area
  float byInverseArea;
  float view;       // counted from 1
  float pixelArea;  // of a pixel of the photograph, in those of the frame
};

// Only the lanes that showed learn. The group is packed again.
void update(const cpu::SplatGradient& gradient, const Lesson& lesson, LaneTable& table, PackedSplats& packed);

// Gives the same bits as update() leaves.
void pack(const LaneTable& table, size_t group, PackedSplats& packed);

}  // namespace terrazzo::train::triangle
