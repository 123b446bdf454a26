// A camera that moves smoothly through key poses.
#pragma once

#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/track.h"

namespace terrazzo {

// Cubic tracks of position, rotation and zoom, with the keys at even steps of time. The size and the lens are the first
// key's. It starts and ends at rest, unless the last key has the pose of the first: then it is a smooth loop.
class CameraPath {
 public:
  // Throws Error if there is no key.
  explicit CameraPath(std::vector<Camera> keys);

  // `share` is 0 at the first key and 1 at the last.
  Camera at(double share) const;

  // The last frame is at the last key, except in a loop, where it is one step short so that it does not repeat.
  Camera atFrame(size_t frame, size_t frames) const;

 private:
  Camera first_;
  Track<Vec3d> position_;
  Track<Quatd> rotation_;
  Track<Vec3d> zoom_;       // the logarithms of the focal lengths, so that they stay positive
  Track<Vec3d> principal_;  // z is unused in both
  bool isLoop_;
};

}  // namespace terrazzo
