#include "terrazzo/scene/sequence.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/evaluate/camera_path.h"
#include "terrazzo/scene/outline.h"

namespace terrazzo {
namespace {

using Purpose = SequenceOptions::Purpose;

constexpr double kSecondsOfOrbit = 6;
constexpr double kSecondsBetweenKeys = 1;
constexpr size_t kTimedViews = 12;

class Planner {
 public:
  Planner(const Scene& scene, const SequenceOptions& options)
      : scene_(scene),
        options_(options),
        holdsStill_(options.time && !options.frameRate && !options.duration),
        secondsOfMotion_(holdsStill_ ? 0 : scene.duration()) {}

  size_t frames() const {
    if (options_.cameras.size() > 1 && options_.duration) {
      throw Error("a list of cameras gives one frame each, so it takes no duration; make it a path");
    }
    if (options_.cameras.size() > 1) return options_.cameras.size();
    if (options_.orbitViews) return *options_.orbitViews;
    if (options_.duration) return framesIn(*options_.duration);
    if (options_.purpose == Purpose::Timing) return options_.cameras.size() == 1 && !moves() ? 1 : kTimedViews;
    if (options_.purpose == Purpose::Picture) return 1;
    if (options_.cameras.size() == 1 && options_.purpose == Purpose::Frames && !options_.frameRate) return 1;
    if (moves()) return framesIn(secondsLeftToPlay());
    if (!options_.path.empty()) return framesIn(kSecondsBetweenKeys * static_cast<double>(options_.path.size() - 1));
    return options_.purpose == Purpose::Film && isAutomatic() ? framesIn(kSecondsOfOrbit) : 1;
  }

  double frameRate() const { return options_.frameRate.value_or(Sequence::kDefaultFrameRate); }

  std::function<double(size_t)> clock(size_t frames) const {
    const double start = options_.time.value_or(0);
    if (holdsStill_) return [=](size_t) { return start; };
    const bool spread = options_.purpose == Purpose::Timing && !options_.frameRate && !options_.duration && moves();
    const double rate = spread ? static_cast<double>(frames) / secondsOfMotion_ : frameRate();
    return [=](size_t frame) { return start + static_cast<double>(frame) / rate; };
  }

  std::function<Camera(size_t)> cameras(size_t frames) const {
    if (!options_.path.empty()) {
      return [path = CameraPath(options_.path), frames](size_t frame) { return path.atFrame(frame, frames); };
    }
    if (isAutomatic() || !options_.cameras.empty()) {
      std::vector<Camera> list = options_.cameras.empty() ? automaticCameras(frames) : options_.cameras;
      return [list = std::move(list)](size_t frame) { return list[frame % list.size()]; };
    }
    return [&scene = scene_, name = options_.cameraName, time = clock(frames)](size_t frame) {
      return name ? scene.camera(*name, time(frame)) : scene.cameras(time(frame)).front().camera;
    };
  }

 private:
  bool moves() const { return secondsOfMotion_ > 0; }

  // A start past the end can only mean a scene that repeats.
  double secondsLeftToPlay() const {
    const double left = secondsOfMotion_ - options_.time.value_or(0);
    return left > 0 ? left : secondsOfMotion_;
  }

  size_t framesIn(double seconds) const {
    const double frames = std::max(1.0, std::round(seconds * frameRate()));
    if (!(frames <= Sequence::kMaxFrames)) {
      throw Error(fmt::format("{:g} seconds at {:g} frames a second are more than the limit of {} frames", seconds,
                              frameRate(), Sequence::kMaxFrames));
    }
    return static_cast<size_t>(frames);
  }

  bool isAutomatic() const {
    if (!options_.path.empty() || !options_.cameras.empty() || options_.cameraName) return false;
    return options_.orbitViews || options_.purpose == Purpose::Timing || options_.projection || options_.fieldOfView ||
           options_.viewpoint || options_.up || scene_.cameras().empty();
  }

  std::vector<Camera> automaticCameras(size_t frames) const {
    const Projection projection = options_.projection.value_or(Projection::Pinhole);
    const glm::ivec2 size = options_.size.value_or(usualSize(projection));
    const bool circles = options_.orbitViews || options_.purpose == Purpose::Timing || !moves();
    return orbitCameras(outlinePoints(scene_, options_.progress), {.views = circles ? static_cast<int>(frames) : 1,
                                                                   .width = size.x,
                                                                   .height = size.y,
                                                                   .up = options_.up.value_or(scene_.upDirection()),
                                                                   .projection = projection,
                                                                   .fieldOfView = options_.fieldOfView,
                                                                   .viewpoint = options_.viewpoint});
  }

  static glm::ivec2 usualSize(Projection projection) {
    if (projection == Projection::Fisheye) return {1024, 1024};
    return projection == Projection::Equirectangular ? glm::ivec2(1440, 720) : glm::ivec2(1280, 720);
  }

  const Scene& scene_;
  const SequenceOptions& options_;
  bool holdsStill_;
  double secondsOfMotion_;
};

}  // namespace

Sequence planSequence(const Scene& scene, const SequenceOptions& options) {
  if (!(options.frameRate.value_or(1) > 0 && options.duration.value_or(1) > 0 && options.orbitViews.value_or(1) > 0)) {
    throw Error("a frame rate, a duration and a number of views must be positive");
  }
  if (options.cameraName) scene.camera(*options.cameraName);  // throws if there is none
  const Planner planner(scene, options);
  Sequence sequence{.frames = planner.frames(), .frameRate = planner.frameRate()};
  sequence.camera = [cameraAt = planner.cameras(sequence.frames), size = options.size,
                     nearPlane = options.nearPlane](size_t frame) {
    Camera camera = cameraAt(frame);
    if (size) camera = camera.resized(size->x, size->y);
    if (nearPlane) camera.nearPlane = nearPlane;
    return camera;
  };
  sequence.drawList = [&scene, time = planner.clock(sequence.frames), camera = sequence.camera,
                       view = options.debugView](size_t frame) {
    DrawList list = scene.streamer ? scene.drawList(time(frame), camera(frame)) : scene.drawList(time(frame));
    if (view != DebugView::None) list.debugView = view;
    return list;
  };
  return sequence;
}

}  // namespace terrazzo
