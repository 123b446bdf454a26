// One backdrop from those of all the blocks. Each has a shell about its own cameras, which may cut through the others.
#pragma once

#include "terrazzo/blocks/block_run.h"

namespace terrazzo::blocks {

class Sky {
 public:
  // `backdrop` is relative to the run's origin.
  void add(const BlockRun& run, const Gaussians& backdrop);

  // One shell about all the cameras, relative to `origin`. Each direction comes from the block that looked there most.
  Gaussians joined(const Vec3d& origin) const;

 private:
  struct Patch {
    size_t shell;
    size_t splat;
    Vec3d direction;
    double distance;
    double angle;      // of one deviation
    double attention;  // that the block's views gave it
  };

  std::vector<Gaussians> shells_;
  std::vector<Patch> patches_;
  Box cameras_;
};

}  // namespace terrazzo::blocks
