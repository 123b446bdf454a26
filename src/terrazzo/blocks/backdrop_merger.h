// Merges the backdrops of all blocks into one. Each block has a shell of background splats around its own cameras,
// which may cut through the other blocks.
#pragma once

#include "terrazzo/blocks/block_run.h"

namespace terrazzo::blocks {

class BackdropMerger {
 public:
  // `backdrop` is relative to the run's origin.
  void add(const BlockRun& run, const Gaussians& backdrop);

  // Returns one shell around all the cameras, relative to `origin`. Each direction comes from the block whose views
  // face it most.
  Gaussians joined(const Vec3d& origin) const;

 private:
  struct Patch {
    size_t shell;
    size_t splat;
    Vec3d direction;
    double distance;
    double angle;       // that one standard deviation subtends
    double viewWeight;  // how much the block's views face this direction
  };

  std::vector<Gaussians> shells_;
  std::vector<Patch> patches_;
  Box cameras_;
};

}  // namespace terrazzo::blocks
