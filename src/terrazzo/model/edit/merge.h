// Joins models of one kind into one, in the order given.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "terrazzo/model/primitives.h"

namespace terrazzo {

// Turns face colours into vertex colours, by giving each face its own three vertices.
void moveFaceColorsToVertices(Mesh& mesh);

// Appends the arrays of the parts to each other. Splats get the highest SH degree among the parts, and the others are
// padded with zeros, which changes no colour. Any other setting is left at its default.
template <StoredInRows Kind>
Kind concatenated(std::vector<Kind> parts) {
  Kind whole;
  size_t count = 0;
  for (const Kind& part : parts) {
    if constexpr (Splats<Kind>) whole.shDegree = std::max(whole.shDegree, part.shDegree);
    count += part.size();
  }
  forEachArray(whole, [&](const auto& array) {
    auto& to = array.in(whole);
    const size_t toStride = array.strideIn(whole);
    if (!array.isOptional) to.reserve(count * toStride);
    for (Kind& part : parts) {
      const size_t fromStride = array.strideIn(part);
      const auto from = std::move(array.in(part));  // freed as it is copied, so that little is in memory twice
      if (fromStride == toStride) {
        to.insert(to.end(), from.begin(), from.end());
        continue;
      }
      for (auto row = from.begin(); row != from.end(); row += fromStride) {
        to.insert(to.end(), row, row + fromStride);
        to.resize(to.size() + toStride - fromStride);
      }
    }
  });
  return whole;
}

template <Splats Kind>
Kind merged(std::vector<Kind> parts) {
  if (parts.size() == 1) return std::move(parts.front());
  return concatenated(std::move(parts));
}

// A model has one anti-aliasing mode, and neither mode converts to the other, so the mode of most splats wins.
Gaussians merged(std::vector<Gaussians> parts);

// The result has the first part's material, and normals and UVs only if every part has them. A part without colours
// gains white ones. Face colours that meet vertex colours become vertex colours, on vertices of their own.
Mesh merged(std::vector<Mesh> parts);

// The result has normals only if every part has them. A part without colours gains white ones if another has any.
PointCloud merged(std::vector<PointCloud> parts);

}  // namespace terrazzo
