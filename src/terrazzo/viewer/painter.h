// The read-only routes, which draw a scene and pick in it.
#pragma once

#include <mutex>

#include "terrazzo/scene/clean/splat_selection.h"
#include "terrazzo/viewer/route.h"

namespace terrazzo::viewer {

class Painter {
 public:
  // Runs its argument on the scene and its selected splats as they are now.
  using SceneSource = std::function<Reply(const std::function<Reply(const Scene&, const SplatSelection&)>&)>;

  explicit Painter(const DeviceChoice& choice = {}) : renderer_(Renderer::createOn(choice)) {}

  DeviceReport device() const;

  // Adds the routes frame, pick, overview and camera.
  void addRoutes(const SceneSource& source, Routes& routes);

  FloatImage medianDepth(const Scene& scene, const Camera& camera, double time);

 private:
  Reply frame(const Scene& scene, const SplatSelection& selected, const JsonField& request);
  Reply picked(const Scene& scene, const JsonField& request);
  Written selection(const Scene& scene, const JsonField& path, double time);

  mutable std::mutex mutex_;  // lets one frame be drawn at a time
  std::unique_ptr<Renderer> renderer_;
  Frame frame_;
  ObjectBounds bounds_;
};

// Returns the camera's pose in the form that the page takes.
Written poseOf(const Camera& camera);

// Returns the axes and the origin of the levelled scene in the world, in that form too.
Written levelOf(const Scene& scene);

// Returns what any page is told of its scene.
Written descriptionOf(const Scene& scene, int64_t revision);

}  // namespace terrazzo::viewer
