#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

inline constexpr size_t kMaxConcaveCorners = 10'000;

// Cuts a roughly flat polygon of n corners into n - 2 triangles of the same winding, which index `outline`. A convex
// one gives a fan. Throws Error if a concave one has more than kMaxConcaveCorners.
std::vector<Triangle> triangulatePolygon(std::span<const Vec3d> outline);

}  // namespace terrazzo
