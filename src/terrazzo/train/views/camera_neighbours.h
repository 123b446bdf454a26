// Ranks the cameras of a capture by their distance from one of them.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo::train {

struct CameraNeighbour {
  size_t index;
  double distance;
  double cosine;  // of the angle between the two cameras' axes
};

// Returns the `most` nearest to items[own] for which suits(neighbour) holds, nearest first, with ties in the order of
// the items. cameraOf(item) gives an item's camera.
std::vector<CameraNeighbour> nearestCameras(const auto& items, const auto& cameraOf, size_t own, size_t most,
                                            const auto& suits) {
  const Camera& camera = std::invoke(cameraOf, items[own]);
  std::vector<CameraNeighbour> neighbours;
  for (size_t index = 0; index < items.size(); ++index) {
    const Camera& other = std::invoke(cameraOf, items[index]);
    const CameraNeighbour neighbour{index, glm::distance(other.position, camera.position),
                                    glm::dot(other.worldFromCamera[2], camera.worldFromCamera[2])};
    if (index != own && suits(neighbour)) neighbours.push_back(neighbour);
  }
  std::ranges::stable_sort(neighbours, {}, &CameraNeighbour::distance);
  neighbours.resize(std::min(neighbours.size(), most));
  return neighbours;
}

}  // namespace terrazzo::train
