// The depth pass of occlusion culling. It rasterizes occluders into a depth pyramid, as in "Proxy-GS: Efficient 3D
// Gaussian Splatting via Proxy Mesh".
#pragma once

#include <optional>

#include "terrazzo/render/cpu/blend/draw_bin.h"

namespace terrazzo::cpu {

// A depth pass keeps its working memory from frame to frame.
class DepthPass {
 public:
  // Fills draws.pyramid from the occluders, and from as much of the opaque meshes as is likely to pay off. With `only`,
  // it uses just that index of draws.meshes.draws. Returns the culling counts of their clusters.
  GroupCounts draw(Draws& draws, std::optional<uint32_t> only = std::nullopt);

 private:
  struct Cluster {
    float remoteness;  // its distance divided by its radius
    VisibleGroup group;
  };

  GroupCounts list(const Draws& draws, std::optional<uint32_t> only);
  void rank(const Draws& draws);
  void drawFirst(size_t count, std::optional<size_t> drawn, Draws& draws);

  std::vector<VisibleGroup> found_;
  bool withDepthBuffer_ = false;
  std::vector<Cluster> clusters_;  // the largest on the screen first
  std::vector<BinLists> lists_;    // one per worker
  std::vector<std::unique_ptr<Bin>> bins_;
};

}  // namespace terrazzo::cpu
