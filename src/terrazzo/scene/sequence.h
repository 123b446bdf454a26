// The frames of a picture, a set of views or a film: for each, a camera and what it sees.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// A frame depends on its number alone, so frames can be drawn in any order, or by different processes.
struct Sequence {
  static constexpr size_t kMaxFrames = 250000;
  static constexpr double kDefaultFrameRate = 30;

  size_t frames = 1;
  double frameRate = kDefaultFrameRate;
  std::function<Camera(size_t frame)> camera;
  std::function<DrawList(size_t frame)> drawList;
};

// docs/reference/cameras.md has the defaults of the options that are not set.
struct SequenceOptions {
  enum class Purpose {
    Picture,  // one frame, unless more are asked for
    Frames,   // as long as the scene moves
    Film,     // the same, but the camera orbits a static scene
    Timing,   // a dozen views round the scene, spread over its duration
  };
  Purpose purpose = Purpose::Frames;

  // The first of these four that is given chooses the cameras. With none, the scene's first camera is used, or else an
  // automatic one.
  std::vector<Camera> path;     // the keys of a CameraPath
  std::vector<Camera> cameras;  // one a frame
  std::optional<std::string> cameraName;
  std::optional<int> orbitViews;

  // These four configure automatic cameras. Setting any of them overrides the scene's own cameras.
  std::optional<Projection> projection;
  std::optional<double> fieldOfView;
  std::optional<Viewpoint> viewpoint;
  std::optional<Vec3d> up;

  std::optional<glm::ivec2> size;
  std::optional<double> nearPlane;
  DebugView debugView = DebugView::None;

  // In seconds. A time with neither a frame rate nor a duration holds the scene still.
  std::optional<double> time;
  std::optional<double> frameRate;
  std::optional<double> duration;

  ProgressListener progress;  // of planning, which plays the scene once for automatic cameras
};

// `scene` must outlive the result. Throws Error if the options do not fit each other or the scene.
Sequence planSequence(const Scene& scene, const SequenceOptions& options);

}  // namespace terrazzo
